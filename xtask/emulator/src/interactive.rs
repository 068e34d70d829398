//! A machine that a person types at.

use std::io::{self, Read};
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};
use fs_err::File;

use host::process::Supervised;
use host::scratch::Scratch;
use terminal::{stop, text};

use crate::boot::Emulator;
use crate::keyboard::Keyboard;
use crate::machine::Machine;
use crate::qemu;
use crate::run::{Ending, Run};
use crate::simulator::Simulator;

/// In bytes. Only the start and the end of a long log can explain how it ended.
const LOG_LIMIT: usize = 1 << 20;

impl Emulator {
    /// Runs a machine with no limit on its output, until it powers off or this program is told to stop.
    /// It keeps real time, so any budget is in the host's seconds.
    pub fn boot_on_terminal(
        &self,
        mut machine: Machine,
        keyboard: Keyboard,
        scratch: &Path,
    ) -> Result<Run> {
        ensure!(self.simulator == Simulator::Qemu, "only QEMU can be typed at");
        let folder = Scratch::under(&scratch.join("boots"))?;
        let (Machine { memory_mib, architecture, .. }, disk_starts) =
            (&machine, machine.disk_starts());
        let (memory_mib, architecture) = (*memory_mib, *architecture);
        let (budget, mut is_last_line) = (machine.budget.take(), machine.is_last_line.take());
        let mut command = self.command(&self.program_for(architecture)?, folder.path(), None)?;
        let serial = folder.path().join("serial");
        command.stdin(Stdio::piped()).stdout(File::create(&serial)?.into_file());
        qemu::configure(&mut command, Machine { is_interactive: true, ..machine }, folder.path())?;

        let _terminal = keyboard.set_up_terminal();
        let (mut child, start) = (Supervised::start(&mut command)?, Instant::now());
        let (mut serial, mut input) = (File::open(serial)?, child.child.stdin.take());
        let (mut log, mut unshown) = (String::new(), Vec::new());
        let ending = loop {
            let exit = match child.poll() {
                Err(_) if stop::stop_signal().is_some() => break Ending::Stopped,
                other => other?,
            };
            serial.read_to_end(&mut unshown)?;
            let first_new_line = log.rfind('\n').map_or(0, |end| end + 1);
            log += &show(&mut unshown);
            let mut new_lines = log[first_new_line..]
                .split_inclusive('\n')
                .filter_map(|line| line.strip_suffix('\n'));
            if is_last_line.as_mut().is_some_and(|is_last| new_lines.any(is_last)) {
                break Ending::Stopped;
            }
            if log.len() > LOG_LIMIT {
                let [start, end] = [1, 3].map(|part| log.floor_char_boundary(part * LOG_LIMIT / 4));
                log.drain(start..end);
            }
            // Setting up the serial port would lose any keys that came before.
            if let Some(input) = input.take_if(|_| log.contains("Boot complete")) {
                std::thread::spawn(move || keyboard.send_to(input));
            }
            // Old kernels use a power-off port that today's QEMU lacks, so it may never exit.
            if log.ends_with("Powering off...\n") && log.contains("\nTimer: ") {
                break Ending::PoweredOff;
            } else if let Some(status) = exit {
                break self.explain_exit(status, folder.path(), architecture)?;
            } else if budget.is_some_and(|seconds| start.elapsed().as_secs() >= seconds.into()) {
                break Ending::HostTimeout;
            }
        };
        // Only now does its memory stand still.
        drop(child);
        Ok(Run { log, ending, folder: Arc::new(folder), memory_mib, memory: None, disk_starts })
    }
}

/// Prints and returns all but a character that has not yet arrived in full. A program may rub out what it has printed.
fn show(unshown: &mut Vec<u8>) -> String {
    const BACKSPACE: &str = "\u{8}";
    let end = match str::from_utf8(unshown) {
        Err(error) if error.error_len().is_none() => error.valid_up_to(),
        _ => unshown.len(),
    };
    let arrived = String::from_utf8_lossy(unshown.drain(..end).as_slice()).replace('\r', "");
    let parts: Vec<_> = arrived.split(BACKSPACE).map(text::printable).collect();
    terminal::write_at_once(&mut io::stdout(), &parts.join(BACKSPACE));
    parts.concat()
}
