//! Bochs, headless and with its clock cut loose from the host's.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use super::disk::{CYLINDER, HEADS, SECTORS_PER_TRACK};
use super::{Ending, Machine, Medium, Snapshot};
use crate::host::files;
use crate::host::process::{self, Finished};
use crate::host::setup::is_installed;
use crate::host::text::{MIB, regex};

/// Where a C kernel sees physical memory.
const KERNEL_BASE: u32 = 0xc000_0000;

/// Debian splits Bochs up, and the program is useless without the other parts.
pub(super) fn missing_packages() -> Vec<&'static str> {
    let parts = ["bochs", "bochs-term", "bochsbios", "vgabios"];
    match (process::is_on_path("bochs"), is_installed("bochs")) {
        (false, _) => parts.into(),
        (true, false) => Vec::new(),
        (true, true) => parts.into_iter().filter(|part| !is_installed(part)).collect(),
    }
}

/// Builds with the internal debugger, like Debian's, wait at its prompt and take a command file.
pub(super) fn has_prompt(bochs: &Path) -> Result<bool> {
    let shell = Shell::new()?;
    let help = cmd!(shell, "{bochs} --help").quiet().ignore_status().output();
    let help = help.with_context(|| format!("cannot run {}", bochs.display()))?;
    Ok(String::from_utf8_lossy(&[help.stdout, help.stderr].concat()).contains("-rc "))
}

pub(super) fn configure(
    bochs: &mut Command,
    machine: Machine,
    folder: &Path,
    has_prompt: bool,
) -> Result<()> {
    let Medium::Disk(disk) = machine.medium else { bail!("Bochs boots only from a disk") };
    let (ips, megs) = (u64::from(machine.mips) * 1_000_000, machine.memory_mib);
    let cylinders = disk.len() / CYLINDER;
    // `term` is the one display in Debian's build that needs no screen and opens no network port.
    let settings = format!(
        "display_library: term\n\
         romimage: file=$BXSHARE/BIOS-bochs-latest, options=fastboot\n\
         vgaromimage: file=$BXSHARE/VGABIOS-lgpl-latest\n\
         megs: {megs}\n\
         cpu: ips={ips}, reset_on_triple_fault=0\n\
         clock: sync=none, time0=946684800\n\
         boot: disk\n\
         ata0-master: type=disk, path=disk, mode=flat, cylinders={cylinders}, heads={HEADS}, \
         spt={SECTORS_PER_TRACK}\n\
         com1: enabled=1, mode=file, dev=serial\n\
         speaker: enabled=0\n\
         sound: driver=dummy\n\
         log: log\n\
         panic: action=fatal\n\
         error: action=ignore\n\
         info: action=ignore\n"
    );
    files::write(&folder.join("disk"), disk)?;
    files::write(&folder.join("bochsrc"), settings)?;
    bochs.env("TERM", "dumb").args(["-q", "-f", "bochsrc"]);
    if has_prompt {
        let commands = match machine.budget {
            None => "c\nq\n".to_owned(),
            Some(seconds) => {
                let (stop_at, size) = (u64::from(seconds) * ips, u64::from(megs) * MIB);
                format!("sba {stop_at}\nc\nr\nwritemem \"memory\" {KERNEL_BASE:#x} {size}\nq\n")
            }
        };
        files::write(&folder.join("commands"), commands)?;
        bochs.args(["-rc", "commands"]);
    }
    Ok(())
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
    Some(Ending::OverBudget(Snapshot {
        stack_pointer: u32::from_str_radix(&found[1], 16).ok()?,
        instruction: u32::from_str_radix(&found[2], 16).ok()?,
        memory: files::read(&folder.join("memory")).unwrap_or_default(),
    }))
}
