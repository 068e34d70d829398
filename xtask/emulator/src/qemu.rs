//! QEMU, counting instructions so that guest time has nothing to do with the host's.

use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};
use fs_err::os::unix::fs::symlink;
use regex::regex;

use host::files::{self, MIB};
use host::process::Finished;

use crate::disk;
use crate::machine::{Architecture, GdbPort, Machine, Medium, Recording};
use crate::preloaded::DISK_INTERRUPT_PORTS;
use crate::qmp::Qmp;
use crate::run::{EXCEPTIONS_FILE, Ending, MEMORY_FILE};

pub(super) const PROGRAM_FOR_64_BITS: &str = "qemu-system-x86_64";

/// The first with `-accel tcg,tb-size` and `-M memory-backend`.
const OLDEST_VERSION: u32 = 5;

/// Fails if `version`, as `--version` prints it, is too old. One that cannot be read gets its chance.
pub(super) fn require_version(program: &Path, version: &str) -> Result<()> {
    if let Some(found) = regex!(r"version (([0-9]+)\.[0-9.]+)").captures(version)
        && found[2].parse().is_ok_and(|major: u32| major < OLDEST_VERSION)
    {
        let (program, number) = (program.display(), &found[1]);
        bail!("{program} is QEMU {number}; install {OLDEST_VERSION}.0 or later, or add `--bochs`");
    }
    Ok(())
}

/// The command line that has a kernel look for the real one in memory.
const SEE_MAILBOX: &str = "@";
const SERIAL_FILE: &str = "file:serial";

pub(super) fn configure(qemu: &mut Command, machine: Machine, folder: &Path) -> Result<()> {
    let mode = match machine.recording {
        Some(Recording::Record(_)) => "sleep=off,rr=record,rrfile=recording",
        Some(Recording::Replay(_)) => "sleep=off,rr=replay,rrfile=recording",
        // With `sleep=off`, every stop in the debugger would skip ahead to the next tick.
        None if machine.gdb.is_some() => "sleep=on",
        // And time would race ahead while the host works the disk.
        None if machine.waits_for_disks => "sleep=on",
        // Or while a person thinks.
        None if machine.is_interactive => "sleep=on",
        None => "sleep=off",
    };
    if let Some(Recording::Record(file) | Recording::Replay(file)) = machine.recording {
        symlink(file, folder.join("recording"))?;
    }
    add_basics(qemu, machine.mips, mode);
    qemu.args(["-serial", if machine.is_interactive { "stdio" } else { SERIAL_FILE }]);
    if machine.records_exceptions {
        qemu.args(["-d", "int", "-D", EXCEPTIONS_FILE]);
    }
    match machine.medium {
        Medium::Multiboot { image, command_line, mailbox } => {
            let loaders_line = if mailbox.is_some() { SEE_MAILBOX } else { &command_line };
            add_microvm(qemu, machine.memory_mib, image, loaders_line, folder)?;
            qemu.args(["-device", "isa-debug-exit,iobase=0xf4,iosize=1"]);
            if let Some((address, contents)) = machine.in_memory {
                let size = u64::from(machine.memory_mib) * MIB;
                files::write_sparse(&folder.join(MEMORY_FILE), size, contents.parts_from(address))?;
                add_memory_file(qemu, size);
            }
            if let Some(address) = mailbox {
                files::write(&folder.join("mail"), command_line + "\0")?;
                qemu.args(["-device", &format!("loader,file=mail,addr={address},force-raw=on")]);
            }
        }
        Medium::Disks(disks) => {
            let size = u64::from(machine.memory_mib) * MIB;
            files::write_sparse(&folder.join(MEMORY_FILE), size, [])?;
            add_pc(qemu, size, machine.architecture);
            for (index, file, _) in disk::save_all(&disks, folder)? {
                qemu.args([
                    "-drive",
                    &format!("file={file},format=raw,if=ide,index={index},cache=unsafe"),
                ]);
            }
        }
        Medium::Preloaded(preloaded) => {
            let size = preloaded.save(machine.memory_mib, &folder.join(MEMORY_FILE))?;
            add_pc(qemu, size, machine.architecture);
            add_own_bios(qemu, preloaded.bios, folder)?;
        }
    }
    if let (Some(stub), Some(_)) = (&machine.gdb, machine.recording) {
        // Later QEMUs would replay a `-chardev` too. gdb retries until the port is open again.
        qemu.args(["-S", "-gdb", &format!("tcp:{}", stub.listener.local_addr()?)]);
    } else if let Some(GdbPort { listener, .. }) = machine.gdb {
        // QEMU inherits a socket that is listening already, so the port cannot be lost in between.
        qemu.stdin(OwnedFd::from(listener));
        qemu.args(["-S", "-chardev", "socket,id=gdb,fd=0,server=on,wait=off,nodelay=on"]);
        qemu.args(["-gdb", "chardev:gdb"]);
    } else if machine.budget.is_some() && machine.recording.is_none() {
        Qmp::add_to(qemu);
    }
    Ok(())
}

/// The same machine as [`configure`] gives, with nothing yet in its memory. It starts paused, and never exits.
pub(super) fn configure_standby(
    qemu: &mut Command,
    machine: &Machine,
    total_mib: u64,
    folder: &Path,
) -> Result<()> {
    add_basics(qemu, machine.mips, "sleep=off");
    qemu.args(["-serial", SERIAL_FILE]);
    match &machine.medium {
        Medium::Multiboot { image, .. } => {
            add_microvm(qemu, machine.memory_mib, image, SEE_MAILBOX, folder)?;
            add_memory_file(qemu, total_mib * MIB);
        }
        Medium::Preloaded(preloaded) => {
            add_pc(qemu, total_mib * MIB, machine.architecture);
            add_own_bios(qemu, preloaded.bios, folder)?;
        }
        Medium::Disks(_) => bail!("real disks cannot be rewound"),
    }
    Qmp::add_to(qemu.arg("-S"));
    Ok(())
}

/// With the serial ports that interrupt for the disks.
fn add_own_bios(qemu: &mut Command, bios: &Path, folder: &Path) -> Result<()> {
    qemu.args(["-bios", "./bios"]);
    for (port, irq) in DISK_INTERRUPT_PORTS {
        qemu.args(["-chardev", &format!("null,id=disk-irq{irq}")]);
        qemu.args([
            "-device",
            &format!("isa-serial,chardev=disk-irq{irq},iobase={port},irq={irq}"),
        ]);
    }
    files::keep_copy(bios, &folder.join("bios"))
}

fn add_basics(qemu: &mut Command, mips: u32, mode: &str) {
    qemu.args(["-nodefaults", "-no-user-config", "-no-reboot", "-display", "none"]);
    qemu.args(["-accel", "tcg,tb-size=16"]);
    // An instruction takes 2^shift nanoseconds.
    qemu.args(["-icount", &format!("shift={},{mode}", 10 - mips.ilog2())]);
    qemu.args(["-rtc", "base=2000-01-01,clock=vm"]);
}

/// The smallest board and BIOS that have the PC's timers: they halve the time to boot.
fn add_microvm(
    qemu: &mut Command,
    memory_mib: u32,
    image: &Path,
    command_line: &str,
    folder: &Path,
) -> Result<()> {
    qemu.args(["-M", "microvm,acpi=off,pic=on,pit=on,rtc=on", "-bios", "qboot.rom"]);
    qemu.args(["-m", &memory_mib.to_string(), "-kernel", "kernel", "-append", command_line]);
    files::keep_copy(image, &folder.join("kernel"))
}

/// The grader can then reach the guest's memory while it runs, and afterwards.
fn add_memory_file(qemu: &mut Command, size: u64) {
    qemu.args(["-M", "memory-backend=ram", "-object"]);
    qemu.arg(format!("memory-backend-file,id=ram,size={size},mem-path={MEMORY_FILE},share=on"));
}

fn add_pc(qemu: &mut Command, memory: u64, architecture: Architecture) {
    qemu.args(["-m", &(memory / MIB).to_string(), "-M", "isapc"]);
    add_memory_file(qemu, memory);
    // This board's own 486 lacks instructions that today's gcc emits.
    // Since QEMU 10.2 it wants a 32-bit model, so that gets the long mode where it is needed.
    if architecture == Architecture::I386 {
        qemu.args(["-cpu", "qemu32,apic=off"]);
    } else {
        qemu.args(["-cpu", "qemu32,apic=off,lm=on,nx=on,syscall=on,xlevel=0x8000000a"]);
        // These kernels power off without flushing their output, which is then lost, as under `make check`.
        qemu.args(["-device", "isa-debug-exit,iobase=0x604,iosize=2"]);
    }
}

/// With `-no-reboot`, a reset is a quiet and successful exit. So is a signal, but not quiet.
/// The power-off port makes a quiet exit with 1.
pub(super) fn ending(finished: &Finished, architecture: Architecture) -> Option<Ending> {
    let is_quiet = finished.output.lines().all(|line| line.contains("warning:"));
    match finished.status.code()? {
        0 if !finished.output.contains("terminating on signal") => Some(Ending::TripleFault),
        1 if architecture == Architecture::X86_64 && is_quiet => Some(Ending::PoweredOff),
        _ => None,
    }
}
