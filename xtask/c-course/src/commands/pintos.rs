//! What `pintos` and `pintos-mkdisk` do at a student's command. Files are named from the current folder.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use regex::regex;

use course::commands::{self, BUDGET};
use course::{Boot, Launch, Role, Space, Step, Transfer};
use emulator::Simulator;
use emulator::disk::SECTOR;
use host::files;
use terminal::{note, text};

use super::{Commands, input};
use crate::build::own_programs;
use crate::dialect::DiskLayout;
use crate::run::boot::KEYS_LIMIT;
use crate::run::media;
use crate::tree::script;

/// Where `pintos-gdb` and its `debugpintos` look.
const GDB_PORT: u16 = 1234;

/// The options that make no sense in a test's recipe.
#[derive(Default)]
struct Extras {
    seed: Option<u64>,
    has_gdb: bool,
    gdb_port: Option<u16>,
}

impl Commands<'_> {
    pub fn pintos(&self, arguments: &[String]) -> Result<Launch> {
        let (options, command_line) = match arguments.iter().position(|word| word == "--") {
            Some(divide) => (&arguments[..divide], &arguments[divide + 1..]),
            None => (&[][..], arguments),
        };
        let mut boot = Boot { command_line: command_line.into(), ..Boot::default() };
        let (Extras { seed, has_gdb, gdb_port }, options) = take_extras(options)?;
        script::read_options(&mut boot, &options.iter().map(String::as_str).collect::<Vec<_>>())?;
        if boot.simulator.take() == Some(Simulator::Bochs) {
            note!("This runs under QEMU, as `check` does. `run --bochs` gives Bochs itself.");
        }
        let wants_disks = boot.has_disks() || boot.command_line.iter().any(|word| word == "-f");
        ensure!(
            !wants_disks || self.listing.boots().any(Boot::has_disks),
            "the {} project has no disks; go to a later project's folder, or put `--project NAME` first",
            self.sources.project.name
        );
        self.find_files(&mut boot)?;
        self.add_usual_disks(&mut boot)?;

        // A test reads no keys, and without a keyboard it takes no longer than under `check`.
        let is_a_test = self.listing.catalog.find(boot.subject()).is_ok();
        boot.is_interactive = !(is_a_test || has_gdb || seed.is_some() || input::is_empty());
        // With all of its keys known in advance, a run repeats exactly, and a wait for more is noticed.
        let can_type_ahead = self.listing.plain_boot().is_some()
            && !self.sources.text_of("userprog/exception.c").is_empty();
        if boot.is_interactive
            && can_type_ahead
            && let Some(keys) = input::all_if_short(KEYS_LIMIT)
        {
            (boot.keys, boot.is_interactive) = (keys.replace('\n', "\r"), false);
        }
        let has_a_person = boot.is_interactive && std::io::stdin().is_terminal();
        if boot.budget == 0 {
            boot.budget = if has_a_person { Boot::UNLIMITED } else { BUDGET };
        }
        if !boot.flags_and_actions().0.iter().any(|flag| flag == "-q") {
            match has_a_person {
                true => {
                    note!("With no `-q` the machine stays on after its actions. Ctrl-C stops it.")
                }
                false => boot.command_line.insert(0, "-q".into()),
            }
        }
        let gdb_port = has_gdb.then_some(gdb_port.unwrap_or(GDB_PORT));
        Ok(Launch { test: commands::unjudged("pintos", boot), seed, gdb_port })
    }

    fn find_files(&self, boot: &mut Boot) -> Result<()> {
        for put in &mut boot.puts {
            let guest = if put.guest == put.host { text::file_name(&put.host) } else { &put.guest };
            *put = Transfer { host: self.file_to_put(&put.host)?, guest: guest.into() };
        }
        let spaces = boot.spaces.iter_mut().filter_map(|(_, space)| match space {
            Space::File(name) | Space::PartitionOf(name) => Some(name),
            Space::Zeros(_) => None,
        });
        for name in spaces.chain(&mut boot.disks) {
            *name = as_text(
                files::real_path(Path::new(name)).context("`pintos-mkdisk` makes a disk")?,
            )?;
        }
        if let Some(Space::File(name)) = boot.space(Role::Filesys)
            && media::partition(&files::read_start(Path::new(name), SECTOR as u64)?, Role::Filesys)
                .is_some()
        {
            bail!(
                "{name} is a whole disk, and not one partition; give it to `--disk` or `--filesys-from`"
            );
        }
        if let Some(name) = &boot.saved_boot_disk {
            require_new(name)?;
        }
        for name in boot.gets.iter_mut().map(|get| &mut get.host).chain(&mut boot.saved_boot_disk) {
            *name = as_text(std::path::absolute(&*name)?)?;
        }
        Ok(())
    }

    /// A handout's paths are from `build`, and may name what the tree's own make would have built. Ours is never stale.
    fn file_to_put(&self, name: &str) -> Result<String> {
        let whole = as_text(std::path::absolute(name)?)?;
        let example = regex!(r"/examples/([^/]+)$").captures(&whole);
        let example = example.and_then(|found| own_programs::example(self.sources, &found[1]));
        let mut built = self.listing.put_files().into_iter().filter(|file| !file.starts_with(".."));
        let built = built.find(|file| Path::new(name).ends_with(file));
        if let Some(host) = example.map(|put| put.host).or(built.map(String::from)) {
            return Ok(host);
        }
        let in_sources = self.sources.src.join(name.trim_start_matches("../"));
        let file = if name.starts_with("../") && !Path::new(name).exists() {
            &in_sources
        } else {
            Path::new(name)
        };
        ensure!(
            file.is_file(),
            "there is no file {name} to put, and it is none of the tests' programs or the examples"
        );
        as_text(files::real_path(file)?)
    }

    /// The script takes up a file with the usual name, unless it has been given a disk for that role.
    fn add_usual_disks(&self, boot: &mut Boot) -> Result<()> {
        let has_partitions = self.sources.dialect.disks == DiskLayout::Partitions;
        let (filesys, size) =
            if has_partitions { ("filesys.dsk", "--filesys-size=2") } else { ("fs.dsk", "2") };
        for (role, name) in [(Role::Filesys, filesys), (Role::Swap, "swap.dsk")] {
            let has_it = |disk: &String| {
                files::read_start(Path::new(disk), SECTOR as u64)
                    .is_ok_and(|start| media::partition(&start, role).is_some())
            };
            if boot.space(role).is_some() || boot.disks.iter().any(has_it) {
                continue;
            }
            match [PathBuf::from(name), Path::new("build").join(name)]
                .iter()
                .find(|file| file.is_file())
            {
                Some(file) if has_partitions => boot.disks.push(as_text(files::real_path(file)?)?),
                Some(file) => {
                    boot.spaces.push((role, Space::File(as_text(files::real_path(file)?)?)))
                }
                None if role == Role::Filesys && self.listing.plain_boot().is_some() => {
                    note!(
                        "There is no disk for the file system. `adzuki pintos-mkdisk {name} {size}` makes one."
                    );
                }
                None => {}
            }
        }
        Ok(())
    }
}

pub fn make_disk(arguments: &[String]) -> Result<()> {
    let words: Vec<_> = arguments.iter().map(String::as_str).collect();
    let Step::MakeDisk { file, disk } = script::make_disk(&words)? else {
        unreachable!("it gives no other step")
    };
    require_new(&file)?;
    disk.save(Path::new(&file))
}

/// Returns the other options too, with bundles such as `-vk` taken apart.
fn take_extras(options: &[String]) -> Result<(Extras, Vec<String>)> {
    let apart = |word: &String| match regex!(r"^-[vkstr]{2,}$").is_match(word) {
        true => word[1..].chars().map(|letter| format!("-{letter}")).collect(),
        false => vec![word.clone()],
    };
    let (mut extras, mut rest, mut words) =
        (Extras::default(), Vec::new(), options.iter().flat_map(apart));
    while let Some(word) = words.next() {
        let parts =
            regex!(r"^(--[^=]+)=(.*)$|^(-j)(.+)$").captures(&word).map(|found| found.extract().1);
        let (name, attached) =
            parts.map_or((&*word, None), |[name, value]| (name, Some(value.to_owned())));
        let mut value = || {
            attached
                .clone()
                .or_else(|| words.next())
                .with_context(|| format!("`{name}` has no value"))
        };
        let needs_number = || format!("`{name}` needs a number");
        match name {
            "-j" | "--jitter" => extras.seed = Some(value()?.parse().with_context(needs_number)?),
            "--gdb" => extras.has_gdb = true,
            "--gdb-port" => extras.gdb_port = Some(value()?.parse().with_context(needs_number)?),
            // PKU's and Johns Hopkins's, for a machine that many students share.
            "--uport" => {
                extras.gdb_port = Some(25000 + (rustix::process::getuid().as_raw() % 5000) as u16)
            }
            "--debug" => match &*value()? {
                "gdb" => extras.has_gdb = true,
                "none" => {}
                other => bail!("there is no debugger `{other}` here; use `--gdb`"),
            },
            "--kernel" | "--kernel-from" | "--loader" => {
                note!("Adzuki boots its own build of the tree, in place of {}.", value()?)
            }
            "-r" | "--realtime" | "-s" | "--no-serial" | "--threads-tests" => {}
            "--monitor" => bail!(
                "there is no emulator's monitor here; use `--gdb`, whose `monitor` command reaches it"
            ),
            "--mnts" => rest.extend(["--disk".into(), value()?]),
            "--project" | "--root" | "--setup" | "--attach" => {
                bail!("put `{name}` before the script's own options")
            }
            _ => rest.push(word.clone()),
        }
    }
    Ok((extras, rest))
}

fn require_new(name: &str) -> Result<()> {
    ensure!(
        Path::new(name).symlink_metadata().is_err(),
        "{name} is there already; remove it, or choose another name"
    );
    Ok(())
}

fn as_text(path: PathBuf) -> Result<String> {
    path.to_str()
        .map(String::from)
        .with_context(|| format!("rename {} in plain text", path.display()))
}
