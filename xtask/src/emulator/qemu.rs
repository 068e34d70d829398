//! QEMU, counting instructions so that guest time has nothing to do with the host's.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};

use super::{Ending, GdbPort, Machine, Medium, Recording, Snapshot};
use crate::host::files;
use crate::host::files::MIB;
use crate::host::process::Finished;
use crate::host::text::regex;

pub(super) fn configure(qemu: &mut Command, machine: Machine, folder: &Path) -> Result<()> {
    qemu.args(["-nodefaults", "-no-user-config", "-no-reboot", "-display", "none"]);
    qemu.args(["-accel", "tcg,tb-size=16", "-m", &machine.memory_mib.to_string()]);
    let mode = match machine.recording {
        Some(Recording::Record(_)) => "sleep=off,rr=record,rrfile=recording",
        Some(Recording::Replay(_)) => "sleep=off,rr=replay,rrfile=recording",
        // With `sleep=off`, every stop in the debugger would skip ahead to the next tick.
        None if machine.gdb.is_some() => "sleep=on",
        None => "sleep=off",
    };
    if let Some(Recording::Record(file) | Recording::Replay(file)) = machine.recording {
        files::link(file, &folder.join("recording"))?;
    }
    // An instruction takes 2^shift nanoseconds.
    qemu.args(["-icount", &format!("shift={},{mode}", 10 - machine.mips.ilog2())]);
    qemu.args(["-rtc", "base=2000-01-01,clock=vm", "-serial", "file:serial"]);
    match machine.medium {
        Medium::Multiboot { image, command_line } => {
            files::keep_copy(image, &folder.join("kernel"))?;
            // The smallest board and BIOS that have the PC's timers: they halve the time to boot.
            qemu.args(["-M", "microvm,acpi=off,pic=on,pit=on,rtc=on", "-bios", "qboot.rom"]);
            qemu.args(["-device", "isa-debug-exit,iobase=0xf4,iosize=1"]);
            qemu.args(["-kernel", "kernel", "-append", &command_line]);
        }
        Medium::Disk(disk) => {
            files::write(&folder.join("disk"), disk)?;
            // This board's own 486 lacks instructions that today's gcc emits.
            qemu.args(["-M", "isapc", "-cpu", "qemu32,apic=off"]);
            qemu.args(["-drive", "file=disk,format=raw,if=ide,index=0"]);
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
    } else if machine.budget.is_some() {
        qemu.args(["-qmp", "stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    }
    Ok(())
}

/// With `-no-reboot`, a reset is a quiet and successful exit. So is a signal, but not quiet.
pub(super) fn ending(finished: &Finished) -> Option<Ending> {
    let was_told_to = finished.output.contains("terminating on signal");
    (finished.status.success() && !was_told_to).then_some(Ending::TripleFault)
}

/// QEMU's control channel. If QEMU has ended, every question just goes unanswered.
pub(super) struct Monitor {
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    last_look: Instant,
    greeted: bool,
}

impl Monitor {
    pub fn attach(qemu: &mut Child) -> Option<Self> {
        let (requests, replies) = (qemu.stdin.take()?, BufReader::new(qemu.stdout.take()?));
        Some(Self { requests, replies, last_look: Instant::now(), greeted: false })
    }

    /// Now and then reads the guest's clock, and stops the guest once that is past `budget` seconds.
    pub fn stop_if_past(
        &mut self,
        budget: u32,
        memory_mib: u32,
        folder: &Path,
    ) -> Option<Snapshot> {
        if self.last_look.elapsed() < Duration::from_millis(250) {
            return None;
        }
        self.last_look = Instant::now();
        if !std::mem::replace(&mut self.greeted, true) {
            self.ask("qmp_capabilities", json!({}))?;
        }
        let date = self.ask("qom-get", json!({"path": "/machine", "property": "rtc-time"}))?;
        let field = |name| date[name].as_u64();
        let hours = (field("tm_mday")? - 1) * 24 + field("tm_hour")?;
        if (hours * 60 + field("tm_min")?) * 60 + field("tm_sec")? <= budget.into() {
            return None;
        }

        self.ask("stop", json!({}))?;
        let size = u64::from(memory_mib) * MIB;
        self.ask("pmemsave", json!({"val": 0, "size": size, "filename": "memory"}))?;
        let registers =
            self.ask("human-monitor-command", json!({"command-line": "info registers"}))?;
        let found =
            regex!(r"(?s)ESP=([0-9a-f]{8}).*?EIP=([0-9a-f]{8})").captures(registers.as_str()?)?;
        Some(Snapshot {
            stack_pointer: u32::from_str_radix(&found[1], 16).ok()?,
            instruction: u32::from_str_radix(&found[2], 16).ok()?,
            memory: files::read(&folder.join("memory")).ok()?,
        })
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Option<Value> {
        let request = json!({"execute": command, "arguments": arguments}).to_string() + "\n";
        self.requests.write_all(request.as_bytes()).ok()?;
        // Greetings and events come down the same channel.
        let messages = (&mut self.replies).lines().map_while(Result::ok);
        let mut messages = messages.filter_map(|line| serde_json::from_str::<Value>(&line).ok());
        let reply =
            messages.find(|message| message.get("return").or(message.get("error")).is_some())?;
        reply.get("return").cloned()
    }
}
