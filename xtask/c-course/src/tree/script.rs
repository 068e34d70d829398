//! Reads the commands that a Makefile gives to the `pintos` and `pintos-mkdisk` scripts.

use anyhow::{Context, Result, bail, ensure};
use regex::regex;

use course::{Boot, Role, Space, Step, Transfer};
use emulator::Simulator;
use host::files::MIB;

use crate::run::media;

/// What the older scripts and KAIST's call a megabyte: two cylinders.
const OLD_MEGABYTE: f64 = 0xfc000 as f64;
/// A command with no `-T` has no limit under `make check`. This is the longest that Pintos gives any test.
const DEFAULT_BUDGET: u32 = 600;
const DISK_LIMIT_MIB: f64 = 2048.0;

/// Reads one line of a test's recipe.
pub fn parse(line: &str) -> Result<Step> {
    let words = shell_words::split(line).context("its quotes do not match")?;
    let is_interpreter = |word: &&String| regex!(r"(^|/)(perl|python3?)$").is_match(word);
    let words: Vec<_> = words.iter().skip_while(is_interpreter).map(String::as_str).collect();
    let is_script = |word: &&str| names_script(word);
    let is_plain_name = |word: &&str| regex!(r"^\w[\w.-]*$").is_match(word);
    match &words[..] {
        [program, rest @ ..] if is_script(program) && program.ends_with("-mkdisk") => {
            make_disk(rest)
        }
        [program, rest @ ..] if is_script(program) => Ok(Step::Boot(Box::new(boot(rest)?))),
        ["rm", "-f", names @ ..] if names.iter().all(is_plain_name) => {
            Ok(Step::Remove(names.iter().map(|&name| name.into()).collect()))
        }
        _ if words.iter().any(is_script) || words.contains(&"--") => {
            bail!("it must begin with the `pintos` script")
        }
        _ => Ok(Step::Shell(line.into())),
    }
}

pub fn names_script(line: &str) -> bool {
    regex!(r"(^|[/\s;])\w*pintos(-mkdisk)?(\s|$)").is_match(line)
}

pub fn make_disk(words: &[&str]) -> Result<Step> {
    let (file, kind, size) = match words {
        [file, size] if !size.starts_with('-') => (file, None, bytes(size, OLD_MEGABYTE)?),
        [file, option] | [option, file] if option.starts_with("--") => {
            let (name, size) = option.split_once('=').unwrap_or((option, ""));
            let kind = role(name).filter(|_| name.ends_with("-size"));
            (file, Some(kind.with_context(|| unknown(name))?), bytes(size, MIB as f64)?)
        }
        [file, option, size] | [option, size, file] if option.starts_with("--") => {
            return make_disk(&[file, &format!("{option}={size}")]);
        }
        _ => bail!("only a file and one size can be given to pintos-mkdisk"),
    };
    Ok(Step::MakeDisk { file: (*file).into(), disk: media::empty_disk(kind, size) })
}

fn boot(words: &[&str]) -> Result<Boot> {
    let mut boot = Boot { budget: DEFAULT_BUDGET, ..Boot::default() };
    let (mut plain, mut words) = (Vec::new(), words.iter().copied());
    while let Some(word) = words.next() {
        ensure!(
            !matches!(word, "|" | "||" | "&&" | ";") && !word.starts_with("|"),
            "`{word}` cannot follow the script; put it on a line of its own"
        );
        let Some(found) = regex!(r"^(<|[12]?>)(.*)$").captures(word) else {
            plain.push(word);
            continue;
        };
        let file = if found[2].is_empty() {
            words.next().context("a redirection has no file")?
        } else {
            &found[2]
        };
        match &found[1] {
            "<" => {
                ensure!(file == "/dev/null", "the kernel cannot be given input from `{file}`")
            }
            "2>" => {}
            _ => boot.log = (file != "/dev/null").then(|| file.into()),
        }
    }
    let divide = plain.iter().position(|word| *word == "--").context("it has no `--`")?;
    boot.command_line = plain[divide + 1..].iter().map(|&word| word.into()).collect();
    read_options(&mut boot, &plain[..divide])?;
    Ok(boot)
}

pub fn read_options(boot: &mut Boot, words: &[&str]) -> Result<()> {
    let (mut words, mut was_put) = (words.iter().copied(), true);
    while let Some(word) = words.next() {
        let parts = regex!(r"^(--[^=]+)=(.*)$")
            .captures(word)
            .or_else(|| regex!(r"^(-[mT])([0-9]+)$").captures(word));
        let (name, attached) = parts.map_or((word, None), |parts| {
            let (_, [name, value]) = parts.extract();
            (name, Some(value))
        });
        let mut value =
            || attached.or_else(|| words.next()).with_context(|| format!("`{name}` has no value"));
        let number = |text: &str| {
            text.parse::<u32>()
                .ok()
                .filter(|number| (1..=100_000).contains(number))
                .with_context(|| format!("`{name}` needs a number, not `{text}`"))
        };
        match name {
            // There is never a display, and a run always ends at a panic.
            "-v" | "--no-vga" | "-t" | "--terminal" | "-k" | "--kill-on-failure" | "--no-debug" => {
            }
            "--qemu" | "--kvm" => boot.simulator = Some(Simulator::Qemu),
            "--bochs" => boot.simulator = Some(Simulator::Bochs),
            "--sim" => read_options(boot, &[&format!("--{}", value()?)])?,
            "-T" | "--timeout" => boot.budget = number(value()?)?,
            "-m" | "--mem" | "--memory" => boot.memory_mib = Some(number(value()?)?),
            "--disk" => boot.disks.push(value()?.into()),
            "-p" | "--put-file" | "-g" | "--get-file" => {
                was_put = name.contains('p');
                let files = value()?;
                let (from, to) = files.split_once(':').unwrap_or((files, files));
                match was_put {
                    true => boot.puts.push(Transfer { host: from.into(), guest: to.into() }),
                    false => boot.gets.push(Transfer { host: to.into(), guest: from.into() }),
                }
            }
            "-a" | "--as" => {
                let put = boot.puts.last_mut().map(|put| &mut put.guest);
                let last =
                    if was_put { put } else { boot.gets.last_mut().map(|get| &mut get.host) };
                *last.context("`-a` must follow `-p` or `-g`")? = value()?.into();
            }
            "--make-disk" => boot.saved_boot_disk = Some(value()?.into()),
            // The disks are laid out in one way, which every kernel accepts.
            "--geometry" | "--align" => drop(value()?),
            "--smp" => bail!("it is for several processors (--smp), which is not supported"),
            _ => {
                let kind = role(name).with_context(|| unknown(name))?;
                let space = match (value()?, name.ends_with("-size")) {
                    (size, true) => Space::Zeros(bytes(size, MIB as f64)?),
                    (file, false) if name.ends_with("-from") => Space::PartitionOf(file.into()),
                    (size, false) if size.parse::<f64>().is_ok() => {
                        Space::Zeros(bytes(size, OLD_MEGABYTE)?)
                    }
                    (file, false) => Space::File(file.into()),
                };
                boot.spaces.retain(|(other, _)| *other != kind);
                boot.spaces.push((kind, space));
            }
        }
    }
    Ok(())
}

fn role(option: &str) -> Option<Role> {
    match option {
        "--filesys" | "--filesys-size" | "--filesys-from" | "--fs-disk" => Some(Role::Filesys),
        "--scratch-size" | "--scratch-disk" => Some(Role::Scratch),
        "--swap" | "--swap-size" | "--swap-from" | "--swap-disk" => Some(Role::Swap),
        _ => None,
    }
}

fn bytes(size: &str, unit: f64) -> Result<u64> {
    let number = size.parse::<f64>().ok().filter(|number| (0.0..=DISK_LIMIT_MIB).contains(number));
    Ok((number.with_context(|| format!("`{size}` is not a size of up to {DISK_LIMIT_MIB} MB"))?
        * unit)
        .ceil() as u64)
}

fn unknown(option: &str) -> String {
    format!(
        "the option `{option}` is not one that Adzuki knows; remove it, or use the tree's own script for this"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boot(line: &str) -> Boot {
        match parse(line).unwrap() {
            Step::Boot(boot) => *boot,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn both_spellings_of_a_boot_agree() {
        let stanford = boot(
            "../../utils/pintos -v -k -T 60 -m8 --swap-disk=4 -p t/a -a a -g f -a t/f -- -q run 'a  b' < /dev/null 2> e >o",
        );
        let kaist = boot(
            "pintos -m 20 --timeout=60 -m 8 --swap-disk 4 -p t/a:a -g f:t/f -- -q run 'a  b' > o",
        );
        assert_eq!(stanford, kaist);
        assert_eq!(kaist.command_line, ["-q", "run", "a  b"]);
        assert_eq!(
            (kaist.memory_mib, kaist.space(Role::Swap)),
            (Some(8), Some(&Space::Zeros(4 * 0xfc000)))
        );
        assert_eq!(
            (&*kaist.puts[0].guest, &*kaist.gets[0].host, kaist.subject()),
            ("a", "t/f", "a")
        );
    }

    #[test]
    fn nothing_is_ignored() {
        let cases = [
            ("pintos -j 3 -- run a", "`-j`"),
            ("pintos --sim=player -- run a", "`--player`"),
            ("pintos -T soon -- run a", "needs a number"),
            ("pintos -- run a < keys", "input"),
            ("pintos -- run a | sort > o", "`|`"),
            ("nice pintos -- run a", "must begin"),
            ("pintos-mkdisk d --format=raw", "`--format`"),
        ];
        for (line, complaint) in cases {
            assert!(parse(line).unwrap_err().to_string().contains(complaint), "{line}");
        }
    }
}
