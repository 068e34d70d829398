//! Bochs, headless and with its clock cut loose from the host's.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use regex::regex;

use host::files::{self, MIB};
use host::process::{self, Finished};
use setup::is_installed;
use setup::programs::is_on_path;

use crate::disk::{self, CYLINDER, HEADS, SECTORS_PER_TRACK};
use crate::machine::{Machine, Medium};
use crate::run::{Ending, MEMORY_FILE, Registers};

/// Where a C kernel sees physical memory.
const KERNEL_BASE: u32 = 0xc000_0000;

/// Debian splits Bochs up, and the program is useless without the other parts.
pub(super) fn missing_packages() -> Vec<&'static str> {
    let parts = ["bochs", "bochs-term", "bochsbios", "vgabios"];
    match (is_on_path("bochs"), is_installed("bochs")) {
        (false, _) => parts.into(),
        (true, false) => Vec::new(),
        (true, true) => parts.into_iter().filter(|part| !is_installed(part)).collect(),
    }
}

/// The variable that says where its BIOS is, if not in the usual place.
pub(super) const ROMS: &str = "BXSHARE";
const FAST_BOOT: &str = ", options=fastboot";

/// The settings that differ between builds of Bochs, each with its usual form first.
const CHOICES: [&[&str]; 6] = [
    &["BIOS-bochs-latest", "BIOS-bochs-legacy"],
    &["VGABIOS-lgpl-latest", "VGABIOS-lgpl-latest.bin", "VGABIOS-lgpl/VGABIOS-lgpl-latest.bin"],
    // Only these need no screen and open no network port. Debian's build has only the first.
    &["term", "nogui"],
    &["sound: driver=dummy", ""],
    &[FAST_BOOT, ""],
    &["speaker: enabled=0", ""],
];

/// One way to start Bochs.
#[derive(Clone, Default)]
pub(super) struct Setup {
    /// One of each of [`CHOICES`].
    choices: Vec<&'static str>,
    /// The options that make its own debugger read `commands`, if it has one.
    debugger: &'static [&'static str],
}

/// Every way that might work with the program whose `--help` this is, likeliest first.
pub(super) fn setups(help: &str) -> Vec<Setup> {
    let debugger: &[_] = match (help.contains("-rc "), help.contains("-debugger ")) {
        (true, true) => &["-debugger", "-rc", "commands"],
        (true, false) => &["-rc", "commands"],
        (false, _) => &[],
    };
    let mut setups = vec![Setup { choices: Vec::new(), debugger }];
    for forms in CHOICES {
        let with = |&form: &&'static str| {
            setups.iter().map(move |setup| Setup {
                choices: [&setup.choices[..], &[form]].concat(),
                debugger,
            })
        };
        setups = forms.iter().flat_map(with).collect();
    }
    setups
}

impl Setup {
    /// The setting that Bochs has complained of, if its words show which. No setup with it can work.
    pub fn refused(&self, complaint: &str) -> Option<&'static str> {
        let line: Option<usize> = regex!(r"bochsrc:([0-9]+):")
            .captures(complaint)
            .and_then(|found| found[1].parse().ok());
        let settings = self.varying_lines();
        let line = line.and_then(|line| settings.lines().nth(line.checked_sub(1)?));
        let is_named = |choice: &&'static str| {
            complaint.contains(&format!("{choice}'"))
                || line.is_some_and(|line| line.ends_with(choice))
        };
        self.choices.iter().copied().filter(|choice| !choice.is_empty()).find(is_named)
    }

    pub fn describe(&self) -> String {
        self.varying_lines().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn bios(&self) -> &'static str {
        self.choices[0]
    }

    pub fn has(&self, choice: &str) -> bool {
        self.choices.contains(&choice)
    }

    fn varying_lines(&self) -> String {
        let [bios, video_bios, display, sound, fast_boot, speaker] = self.choices[..] else {
            return String::new();
        };
        format!(
            "display_library: {display}\n\
             romimage: file=$BXSHARE/{bios}{fast_boot}\n\
             vgaromimage: file=$BXSHARE/{video_bios}\n\
             {speaker}\n\
             {sound}\n"
        )
    }

    pub fn configure(&self, bochs: &mut Command, machine: Machine, folder: &Path) -> Result<()> {
        let Medium::Disks(disks) = machine.medium else { bail!("Bochs boots only from a disk") };
        let (ips, megs) = (u64::from(machine.mips) * 1_000_000, machine.memory_mib);
        let mut drives = String::from("ata1: enabled=1, ioaddr1=0x170, ioaddr2=0x370, irq=15\n");
        for (index, file, disk) in disk::save_all(&disks, folder)? {
            let (place, cylinders) = (["master", "slave"][index % 2], disk.size / CYLINDER as u64);
            drives += &format!(
                "ata{}-{place}: type=disk, path={file}, mode=flat, cylinders={cylinders}, heads={HEADS}, \
                 spt={SECTORS_PER_TRACK}\n",
                index / 2
            );
        }
        let varying = match machine.has_slow_boot {
            true => self.varying_lines().replace(FAST_BOOT, ""),
            false => self.varying_lines(),
        };
        let settings = format!(
            "{}\
             megs: {megs}\n\
             cpu: ips={ips}, reset_on_triple_fault=0\n\
             clock: sync=none, time0=946684800\n\
             boot: disk\n\
             {drives}\
             com1: enabled=1, mode=file, dev=serial\n\
             log: log\n\
             panic: action=fatal\n\
             error: action=ignore\n\
             info: action=ignore\n",
            varying
        );
        let commands = match machine.budget {
            None => "c\nq\n".to_owned(),
            Some(seconds) => {
                let (stop_at, size) = (u64::from(seconds) * ips, u64::from(megs) * MIB);
                format!(
                    "sba {stop_at}\nc\nr\nwritemem \"{MEMORY_FILE}\" {KERNEL_BASE:#x} {size}\nq\n"
                )
            }
        };
        files::write(&folder.join("bochsrc"), settings)?;
        files::write(&folder.join("commands"), commands)?;
        bochs.env("TERM", "dumb").args(["-q", "-f", "bochsrc"]).args(self.debugger);
        Ok(())
    }
}

pub(super) fn ending(finished: &Finished, folder: &Path) -> Option<Ending> {
    let everything =
        process::read_start(&folder.join("log")).unwrap_or_default() + &finished.output;
    if everything.contains("exception with no resolution") {
        return Some(Ending::TripleFault);
    }
    if !everything.contains("Caught time breakpoint") {
        return None;
    }
    let registers =
        regex!(r"(?s)[er]sp: (?:0x|\w{8}_)([0-9a-f]{8}).*?[er]ip: (?:0x|\w{8}_)([0-9a-f]{8})");
    let found = registers.captures(&finished.output)?;
    Some(Ending::OverBudget(Registers {
        stack_pointer: u64::from_str_radix(&found[1], 16).ok()?,
        instruction: u64::from_str_radix(&found[2], 16).ok()?,
        // Only 64-bit stacks are followed by it.
        frame_pointer: 0,
    }))
}
