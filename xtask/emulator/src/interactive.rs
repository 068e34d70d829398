//! A machine that a person types at.
//!
//! The terminal stays in its usual mode. So it echoes and edits each line itself, and Ctrl-C stops the machine.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, Stdio};
use std::sync::Arc;

use anyhow::{Result, ensure};
use fs_err::File;

use host::process::Supervised;
use host::scratch::Scratch;
use terminal::{stop, text};

use crate::boot::Emulator;
use crate::machine::{Architecture, Machine};
use crate::qemu;
use crate::run::{Ending, Run};
use crate::simulator::Simulator;

/// Ctrl-D.
const END_OF_INPUT: u8 = 4;
/// In bytes. Only the start and the end of a long log can explain how it ended.
const LOG_LIMIT: usize = 1 << 20;

impl Emulator {
    /// Runs a machine with no limit on its time or its output, until it powers off or this program is told to stop.
    pub fn boot_on_terminal(&self, machine: Machine, scratch: &Path) -> Result<Run> {
        ensure!(self.simulator == Simulator::Qemu, "only QEMU can be typed at");
        let (folder, memory_mib) = (Scratch::under(&scratch.join("boots"))?, machine.memory_mib);
        let mut command = self.command(&self.program, folder.path(), None)?;
        let serial = folder.path().join("serial");
        command.stdin(Stdio::piped()).stdout(File::create(&serial)?.into_file());
        qemu::configure(&mut command, Machine { is_interactive: true, ..machine }, folder.path())?;

        let mut child = Supervised::start(&mut command)?;
        let (mut serial, mut keyboard) = (File::open(serial)?, child.child.stdin.take());
        let (mut log, mut unshown) = (String::new(), Vec::new());
        let ending = loop {
            let exit = match child.poll() {
                Err(_) if stop::stop_signal().is_some() => break Ending::Stopped,
                other => other?,
            };
            serial.read_to_end(&mut unshown)?;
            log += &show(&mut unshown);
            if log.len() > LOG_LIMIT {
                let [start, end] = [1, 3].map(|part| log.floor_char_boundary(part * LOG_LIMIT / 4));
                log.drain(start..end);
            }
            // Setting up the serial port would lose any keys that came before.
            if let Some(keyboard) = keyboard.take_if(|_| log.contains("Boot complete")) {
                std::thread::spawn(|| send_keys(keyboard));
            }
            match exit {
                Some(_) if log.ends_with("Powering off...\n") => break Ending::PoweredOff,
                Some(status) => {
                    break self.explain_exit(status, folder.path(), Architecture::I386)?;
                }
                None => {}
            }
        };
        // Only now does its memory stand still.
        drop(child);
        let folder = Arc::new(folder);
        Ok(Run { log, ending, folder, memory_mib, memory: None, disk_starts: None })
    }
}

/// Prints and returns all but a character that has not yet arrived in full.
fn show(unshown: &mut Vec<u8>) -> String {
    let end = match str::from_utf8(unshown) {
        Err(error) if error.error_len().is_none() => error.valid_up_to(),
        _ => unshown.len(),
    };
    let shown = text::printable(&String::from_utf8_lossy(unshown.drain(..end).as_slice()));
    terminal::write_at_once(&mut io::stdout(), &shown);
    shown
}

/// Goes on until the machine has gone. A file or a pipe that has ended goes on ending.
fn send_keys(mut keyboard: ChildStdin) -> io::Result<()> {
    let mut keys = [0; 1024];
    loop {
        match io::stdin().read(&mut keys) {
            Ok(0) | Err(_) => keyboard.write_all(&[END_OF_INPUT])?,
            Ok(count) => keyboard.write_all(&keys[..count])?,
        }
    }
}
