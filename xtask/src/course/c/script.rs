//! Reads the commands that a Makefile gives to the `pintos` and `pintos-mkdisk` scripts.

use anyhow::{Context, Result, bail, ensure};

use crate::emulator::Simulator;
use crate::host::files::MIB;
use crate::host::text::regex;

/// What the older scripts and KAIST's call a megabyte: two cylinders.
const OLD_MEGABYTE: f64 = 0xfc000 as f64;
const DISK_LIMIT_MIB: f64 = 2048.0;

/// One line of a test's recipe.
#[derive(Debug, PartialEq)]
pub(super) enum Step {
    Boot(Box<Boot>),
    /// Makes a file, with no partitions if there is no kind.
    MakeDisk {
        file: String,
        kind: Option<Role>,
        size: u64,
    },
    Remove(Vec<String>),
    Shell(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Filesys = 1,
    Scratch = 2,
    Swap = 3,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Space {
    Zeros(u64),
    File(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Boot {
    /// `None` leaves it to the script.
    pub simulator: Option<Simulator>,
    pub timeout: Option<u32>,
    pub memory_mib: Option<u32>,
    /// Partitions on the boot disk, or in the older layout whole disks.
    pub spaces: Vec<(Role, Space)>,
    /// Files with partitions of their own.
    pub disks: Vec<String>,
    pub puts: Vec<Transfer>,
    pub gets: Vec<Transfer>,
    /// The kernel's own.
    pub words: Vec<String>,
    /// The file that gets the output.
    pub log: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Transfer {
    pub host: String,
    pub guest: String,
}

impl Step {
    pub fn parse(line: &str) -> Result<Self> {
        let words = shell_words::split(line).context("its quotes do not match")?;
        let is_interpreter = |word: &&String| regex!(r"(^|/)(perl|python3?)$").is_match(word);
        let words: Vec<_> = words.iter().skip_while(is_interpreter).map(String::as_str).collect();
        let is_script = |word: &&str| names_script(word);
        let is_plain_name = |word: &&str| regex!(r"^\w[\w.-]*$").is_match(word);
        match &words[..] {
            [program, rest @ ..] if is_script(program) && program.ends_with("-mkdisk") => {
                make_disk(rest)
            }
            [program, rest @ ..] if is_script(program) => {
                Ok(Self::Boot(Box::new(Boot::parse(rest)?)))
            }
            ["rm", "-f", names @ ..] if names.iter().all(is_plain_name) => {
                Ok(Self::Remove(names.iter().map(|&name| name.into()).collect()))
            }
            _ if words.iter().any(is_script) || words.contains(&"--") => {
                bail!("it must begin with the `pintos` script")
            }
            _ => Ok(Self::Shell(line.into())),
        }
    }
}

pub(super) fn names_script(line: &str) -> bool {
    regex!(r"(^|[/\s;])\w*pintos(-mkdisk)?(\s|$)").is_match(line)
}

fn make_disk(words: &[&str]) -> Result<Step> {
    let (file, kind, size) = match words {
        [file, size] if !size.starts_with('-') => (file, None, bytes(size, OLD_MEGABYTE)?),
        [file, option] | [option, file] if option.starts_with("--") => {
            let (name, size) = option.split_once('=').unwrap_or((option, ""));
            let kind = role(name).filter(|_| name.ends_with("-size"));
            (file, Some(kind.with_context(|| unknown(name))?), bytes(size, MIB as f64)?)
        }
        _ => bail!("only a file and one size can be given to pintos-mkdisk"),
    };
    Ok(Step::MakeDisk { file: (*file).into(), kind, size })
}

impl Boot {
    fn parse(words: &[&str]) -> Result<Self> {
        let (mut boot, mut plain, mut words) = (Self::default(), Vec::new(), words.iter().copied());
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
        boot.words = plain[divide + 1..].iter().map(|&word| word.into()).collect();
        boot.read_options(&plain[..divide])?;
        Ok(boot)
    }

    fn read_options(&mut self, words: &[&str]) -> Result<()> {
        let (mut words, mut was_put) = (words.iter().copied(), true);
        while let Some(word) = words.next() {
            let parts = regex!(r"^(--[^=]+)=(.*)$")
                .captures(word)
                .or_else(|| regex!(r"^(-[mT])([0-9]+)$").captures(word));
            let (name, attached) = parts.map_or((word, None), |parts| {
                let (_, [name, value]) = parts.extract();
                (name, Some(value))
            });
            let mut value = || {
                attached.or_else(|| words.next()).with_context(|| format!("`{name}` has no value"))
            };
            let number = |text: &str| {
                text.parse::<u32>()
                    .ok()
                    .filter(|number| (1..=100_000).contains(number))
                    .with_context(|| format!("`{name}` needs a number, not `{text}`"))
            };
            match name {
                // There is never a display, and a run always ends at a panic.
                "-v" | "--no-vga" | "-t" | "--terminal" | "-k" | "--kill-on-failure"
                | "--no-debug" => {}
                "--qemu" | "--kvm" => self.simulator = Some(Simulator::Qemu),
                "--bochs" => self.simulator = Some(Simulator::Bochs),
                "--sim" => self.read_options(&[&format!("--{}", value()?)])?,
                "-T" | "--timeout" => self.timeout = Some(number(value()?)?),
                "-m" | "--mem" | "--memory" => self.memory_mib = Some(number(value()?)?),
                "--disk" => self.disks.push(value()?.into()),
                "-p" | "--put-file" | "-g" | "--get-file" => {
                    was_put = name.contains('p');
                    let files = value()?;
                    let (from, to) = files.split_once(':').unwrap_or((files, files));
                    match was_put {
                        true => self.puts.push(Transfer { host: from.into(), guest: to.into() }),
                        false => self.gets.push(Transfer { host: to.into(), guest: from.into() }),
                    }
                }
                "-a" | "--as" => {
                    let put = self.puts.last_mut().map(|put| &mut put.guest);
                    let last =
                        if was_put { put } else { self.gets.last_mut().map(|get| &mut get.host) };
                    *last.context("`-a` must follow `-p` or `-g`")? = value()?.into();
                }
                "--smp" => bail!("it is for several processors (--smp), which is not supported"),
                _ => {
                    let kind = role(name).with_context(|| unknown(name))?;
                    let space = match (value()?, name.ends_with("-size")) {
                        (size, true) => Space::Zeros(bytes(size, MIB as f64)?),
                        (size, false) if size.parse::<f64>().is_ok() => {
                            Space::Zeros(bytes(size, OLD_MEGABYTE)?)
                        }
                        (file, false) => Space::File(file.into()),
                    };
                    self.spaces.retain(|(other, _)| *other != kind);
                    self.spaces.push((kind, space));
                }
            }
        }
        Ok(())
    }

    pub fn space(&self, role: Role) -> Option<&Space> {
        self.spaces.iter().find(|(other, _)| *other == role).map(|(_, space)| space)
    }

    pub fn has_disks(&self) -> bool {
        !(self.spaces.is_empty()
            && self.disks.is_empty()
            && self.puts.is_empty()
            && self.gets.is_empty())
    }

    /// With the swap space that Pintos gives a kernel that has virtual memory.
    pub fn with_swap(&self) -> Self {
        let mut boot = self.clone();
        if boot.has_disks() && boot.space(Role::Swap).is_none() {
            boot.spaces.push((Role::Swap, Space::Zeros(4 * MIB)));
        }
        boot
    }

    /// The kernel's, but for the one that every boot has.
    pub fn flags(&self) -> Vec<String> {
        self.words.iter().filter(|word| word.starts_with('-') && *word != "-q").cloned().collect()
    }

    /// The program or test that the last action runs.
    pub fn subject(&self) -> &str {
        self.words.last().and_then(|word| word.split_whitespace().next()).unwrap_or_default()
    }
}

fn role(option: &str) -> Option<Role> {
    match option {
        "--filesys-size" | "--fs-disk" => Some(Role::Filesys),
        "--scratch-size" | "--scratch-disk" => Some(Role::Scratch),
        "--swap-size" | "--swap-disk" => Some(Role::Swap),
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
        "the option `{option}` is not one that Adzuki knows; remove it, or use `make check` for this test"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boot(line: &str) -> Boot {
        match Step::parse(line).unwrap() {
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
        assert_eq!(kaist.words, ["-q", "run", "a  b"]);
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
            assert!(Step::parse(line).unwrap_err().to_string().contains(complaint), "{line}");
        }
    }
}
