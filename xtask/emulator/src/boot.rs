//! Runs one machine to its end.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use fs_err::File;

use host::files;
use host::process::{self, Finished, Limits, Supervised};
use host::sandbox::{Bounds, Sandbox};
use host::scratch::Scratch;

use crate::machine::{Architecture, Machine, Recording};
use crate::monitor::Monitor;
use crate::qmp::Qmp;
use crate::run::{Ending, MEMORY_FILE, Run};
use crate::serial::Serial;
use crate::simulator::Simulator;
use crate::standby::{Standby, Standbys};
use crate::{bochs, qemu};

/// Of memory, and of disk, in a sandbox. It holds the largest machine.
const CONFINED_MIB: u64 = 4096;

/// Whose kernels an emulator runs.
#[derive(Clone)]
pub enum Trust {
    Trusted,
    /// Students' submissions, confined if there is a sandbox.
    Untrusted(Option<Sandbox>),
}

#[derive(Debug, thiserror::Error)]
#[error("{} has stopped making progress; was it suspended?", .0.display())]
pub struct Stuck(PathBuf);

pub struct Emulator {
    pub simulator: Simulator,
    /// As it names itself.
    pub version: String,
    pub(crate) program: PathBuf,
    pub(crate) bochs: bochs::Setup,
    pub(crate) trust: Trust,
}

impl Emulator {
    /// Runs a machine in a new folder under `scratch`, passing each line to `on_line` as it comes.
    /// An emulator that fails, or that is killed from outside, is an error and not an [`Ending`].
    pub fn boot(
        &self,
        mut machine: Machine,
        scratch: &Path,
        on_line: &mut dyn FnMut(&str),
    ) -> Result<Run> {
        let own_folder = Arc::new(Scratch::under(&scratch.join("boots"))?);
        let folder = own_folder.path();
        let Machine { timeout, budget, memory_mib, heartbeat, architecture, .. } = machine;
        let disk_starts = machine.disk_starts();
        let program = &self.program_for(architecture)?;
        let is_recording = matches!(machine.recording, Some(Recording::Record(_)));
        let on_ready =
            machine.gdb.as_mut().map(|port| std::mem::replace(&mut port.on_ready, Box::new(|| {})));
        let mut serial = Serial::create(&folder.join("serial"), machine.is_last_line.take())?;
        let mut command = self.command(program, folder, timeout)?;
        match self.simulator {
            Simulator::Qemu => qemu::configure(&mut command, machine, folder)?,
            Simulator::Bochs => self.bochs.configure(&mut command, machine, folder)?,
        }

        let mut child = Supervised::start(&mut command)?;
        on_ready.into_iter().for_each(|announce| announce());
        let mut qmp = Qmp::attach(&mut child.child);
        let memory =
            File::open(folder.join(MEMORY_FILE)).ok().map(|file| Arc::new(file.into_file()));
        let mut monitor =
            qmp.as_mut().map(|qmp| Monitor::new(qmp, memory, u64::from(memory_mib) * files::MIB));
        let start = Instant::now();
        let ending = loop {
            let exit = child.poll()?;
            if let Some(ending) = serial.read(exit.is_some(), on_line)? {
                break ending;
            }
            if let Some(exceeded_limit) = child.exceeded_limit {
                bail!("{} was stopped, since it {exceeded_limit}", self.program.display());
            }
            if let Some(status) = exit {
                break self.explain_exit(status, folder, architecture)?;
            }
            if let (Some(monitor), Some(budget)) = (&mut monitor, budget)
                && let Some(ending) = monitor.stop_if_hung(budget, heartbeat)
            {
                break serial.read(true, on_line)?.unwrap_or(ending);
            }
            self.require_progress(&mut child, start, timeout)?;
        };
        if is_recording {
            // A recording is complete only once QEMU has exited by itself.
            child.end_gently()?;
        }
        // Only now do its memory and disks stand still.
        drop(child);
        Ok(Run {
            log: serial.log,
            ending,
            folder: own_folder,
            memory_mib,
            memory: None,
            disk_starts,
        })
    }

    /// Gives the same run as [`Self::boot`], but where it can, in a QEMU that is running already.
    /// Every machine for one set of `standbys` must have the same image, or the same BIOS.
    pub fn boot_again(
        &self,
        standbys: &Standbys,
        mut machine: Machine,
        scratch: &Path,
        on_line: &mut dyn FnMut(&str),
    ) -> Result<Run> {
        let start = |folder: &Path| self.command(&self.program, folder, None);
        let standby = match self.trust {
            Trust::Trusted => standbys.take(&machine, scratch, start)?,
            // Nothing would watch an emulator between boots.
            Trust::Untrusted(_) => None,
        };
        let Some(mut standby) = standby else { return self.boot(machine, scratch, on_line) };
        let (folder, memory) = (standby.folder.clone(), Some(standby.memory.clone()));
        let mut serial =
            Serial::resume(&folder.path().join("serial"), machine.is_last_line.take())?;
        let Machine { timeout, budget, memory_mib, heartbeat, architecture, .. } = machine;
        standby.resume();
        let Standby { child, qmp, time, .. } = &mut standby;
        let (mut monitor, start) =
            (Monitor::new(qmp, memory.clone(), u64::from(memory_mib) * files::MIB), Instant::now());
        let ending = loop {
            // It does not exit when the guest powers off, so there is nothing to wait on.
            std::thread::sleep(Duration::from_millis(2));
            let exit = child.poll_at_once()?;
            if let Some(ending) = serial.read(exit.is_some(), on_line)? {
                break ending;
            }
            if let Some(status) = exit {
                break self.explain_exit(status, folder.path(), architecture)?;
            }
            if let Some(ending) = budget.and_then(|budget| monitor.stop_if_hung(budget, heartbeat))
            {
                break serial.read(true, on_line)?.unwrap_or(ending);
            }
            if timeout.is_some_and(|seconds| time.has_used(child, seconds)) {
                break Ending::HostTimeout;
            }
            self.require_progress(child, start, timeout)?;
        };
        if matches!(ending, Ending::PoweredOff | Ending::Stopped) {
            standbys.keep(standby);
        }
        Ok(Run {
            log: serial.log,
            ending,
            folder,
            memory_mib,
            memory,
            disk_starts: machine.disk_starts(),
        })
    }

    fn require_progress(
        &self,
        child: &mut Supervised,
        start: Instant,
        timeout: Option<u32>,
    ) -> Result<()> {
        let is_stuck =
            |seconds| child.is_stuck(seconds) || start.elapsed() > process::deadline(timeout);
        match timeout.is_some_and(is_stuck) {
            true => Err(Stuck(self.program.clone()).into()),
            false => Ok(()),
        }
    }

    pub(super) fn command(
        &self,
        program: &Path,
        folder: &Path,
        timeout: Option<u32>,
    ) -> Result<Command> {
        let roms = std::env::var_os(bochs::ROMS);
        let policy = match &self.trust {
            Trust::Untrusted(Some(sandbox)) => {
                // The emulator's own limit comes first, and gives a verdict.
                let cpu_seconds = timeout.unwrap_or(u32::MAX).saturating_add(10);
                let bounds =
                    Bounds { cpu_seconds, memory_mib: CONFINED_MIB, disk_mib: CONFINED_MIB };
                Some(
                    sandbox
                        .policy(folder, &[program], bounds)?
                        .reading(roms.iter().map(PathBuf::from)),
                )
            }
            _ => None,
        };
        let limits = Limits { cpu_seconds: timeout, ..Limits::default() };
        let mut command = process::command_in(policy, program, limits)?;
        command.envs(roms.map(|folder| (bochs::ROMS, folder)));
        let messages = File::create(folder.join("messages"))?.into_file();
        // Every file is named from this folder, so no path needs an emulator's own quoting.
        command.current_dir(folder).stdout(messages.try_clone()?).stderr(messages);
        Ok(command)
    }

    pub(super) fn program_for(&self, architecture: Architecture) -> Result<PathBuf> {
        if architecture == Architecture::I386 {
            return Ok(self.program.clone());
        }
        if self.simulator == Simulator::Bochs {
            bail!("a 64-bit Pintos does not boot under Bochs; leave out the Bochs option");
        }
        let name = qemu::PROGRAM_FOR_64_BITS;
        which::which(name)
            .with_context(|| format!("cannot find {name}; install all of QEMU for x86"))
    }

    /// The emulator ended before the guest had powered off.
    pub(super) fn explain_exit(
        &self,
        status: ExitStatus,
        folder: &Path,
        architecture: Architecture,
    ) -> Result<Ending> {
        files::require_space(folder)?;
        let finished = Finished {
            status,
            output: process::read_start(&folder.join("messages"))?,
            exceeded_limit: None,
        };
        if finished.output.contains("Terminated via GDB") {
            bail!("gdb ended the run, so there is no verdict");
        }
        let ending = match self.simulator {
            _ if finished.ran_out_of_time() => Some(Ending::HostTimeout),
            _ if finished.was_killed_from_outside() => None,
            Simulator::Qemu => qemu::ending(&finished, architecture),
            Simulator::Bochs => bochs::ending(&finished, folder),
        };
        ending.with_context(|| {
            let lines: Vec<_> = finished.output.lines().collect();
            format!(
                "{} failed to start or was stopped from outside ({status}), so there is no verdict.\n{}",
                self.program.display(),
                lines[lines.len().saturating_sub(12)..].join("\n")
            )
        })
    }
}
