//! Boots one machine on virtual time, and collects what it sends down its serial line.
//!
//! The serial line is a plain file. A pipe could fill up on a busy host, and the guest would notice.

mod bochs;
pub mod disk;
pub mod gdb;
mod machine;
mod monitor;
mod preloaded;
mod qemu;
mod qmp;
mod run;
mod serial;
mod standby;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::host::process::{self, Finished, Limits, Supervised};
use crate::host::programs::{ask, ask_for_help};
use crate::host::sandbox::{Bounds, Sandbox};
use crate::host::scratch::Scratch;
use crate::host::setup::{Plan, Program, Qemu, Tool};
use crate::host::terminal::detail;
use crate::host::text::regex;
use crate::host::{files, stop};
use monitor::Monitor;
use serial::Serial;

pub use machine::{GdbPort, Machine, Medium, Recording};
pub use preloaded::Preloaded;
pub use run::{Ending, Registers, Run};
pub use serial::LIMIT_MIB as SERIAL_LIMIT_MIB;
pub use standby::Standbys;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Simulator {
    #[default]
    Qemu,
    Bochs,
}

impl Simulator {
    fn program(self) -> &'static str {
        match self {
            Self::Qemu => Qemu::PROGRAM,
            Self::Bochs => "bochs",
        }
    }
}

impl Tool for Simulator {
    fn name(&self) -> String {
        match self {
            Self::Qemu => Qemu.name(),
            Self::Bochs => "Bochs".into(),
        }
    }

    fn found(&self) -> Result<Option<String>> {
        let is_whole = *self == Self::Qemu || bochs::missing_packages().is_empty();
        Ok(Program(self.program()).found()?.filter(|_| is_whole))
    }

    fn add_to(&self, plan: &mut Plan) {
        match self {
            Self::Qemu => Qemu.add_to(plan),
            Self::Bochs => plan.install("Bochs", &bochs::missing_packages(), &["bochs"]),
        }
    }
}

/// Seconds in which any BIOS reaches the boot sector: of the host's processor, and of the guest's.
const TRIAL_TIMEOUT: u32 = 5;
const TRIAL_BUDGET: u32 = 20;
/// Of memory, and of disk, in a sandbox. It holds the largest machine.
const CONFINED_MIB: u64 = 4096;

/// Whose kernels an emulator runs.
#[derive(Clone)]
pub enum Company {
    Trusted,
    Submissions(Option<Sandbox>),
}

#[derive(Debug, thiserror::Error)]
#[error("{} has stopped making progress; was it suspended?", .0.display())]
pub struct Stuck(PathBuf);

pub struct Emulator {
    pub simulator: Simulator,
    /// As it names itself.
    pub version: String,
    program: PathBuf,
    bochs: bochs::Setup,
    company: Company,
}

impl Emulator {
    /// It may try the emulator out, under `scratch`.
    pub fn find(simulator: Simulator, scratch: &Path, company: Company) -> Result<Self> {
        let name = simulator.program();
        let program = which::which(name).with_context(|| format!("cannot find {name}"))?;
        stop::catch_signals();
        let about = match simulator {
            Simulator::Qemu => ask(&program, &["--version"]),
            Simulator::Bochs => ask_for_help(&program),
        };
        stop::check_for_stop()?;
        let about = about.unwrap_or_default();
        let version = regex!(r"(QEMU emulator version|Bochs x86 Emulator) \S+").find(&about);
        let version = version.map_or(name, |found| found.as_str()).to_owned();
        detail!("Booting with {}: the first {name} on PATH ({version}).", program.display());
        let emulator =
            Self { simulator, version, program, bochs: bochs::Setup::default(), company };
        match simulator {
            Simulator::Qemu => qemu::require_version(&emulator.program, &about).map(|()| emulator),
            Simulator::Bochs => emulator.with_bochs_setup(&about, scratch),
        }
    }

    /// Tries one setup after another, until a boot sector runs.
    fn with_bochs_setup(self, help: &str, scratch: &Path) -> Result<Self> {
        let (mut emulator, mut refused, mut complaint) = (self, Vec::<&str>::new(), None);
        for setup in bochs::setups(help) {
            if refused.iter().any(|choice| setup.has(choice)) {
                continue;
            }
            detail!("Trying Bochs with: {}", setup.describe());
            emulator.bochs = setup;
            let machine =
                Machine::new(Medium::Disks(disk::alone(disk::that_powers_off())), TRIAL_TIMEOUT);
            match emulator.boot(
                Machine { budget: Some(TRIAL_BUDGET), ..machine },
                scratch,
                &mut |_| {},
            ) {
                Ok(Run { ending: Ending::PoweredOff, .. }) => return Ok(emulator),
                Ok(_) => refused.push(emulator.bochs.bios()),
                Err(error) => {
                    stop::check_for_stop()?;
                    refused.extend(emulator.bochs.refused(&format!("{error:#}")));
                    complaint = Some(error);
                }
            }
        }
        let complaint =
            complaint.unwrap_or_else(|| anyhow!("its BIOS never reaches the boot sector"));
        Err(complaint.context("Bochs does not start with any settings that were tried"))
    }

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
        let Machine { timeout, budget, memory_mib, pulse, is_64_bit, .. } = machine;
        let disk_starts = match &machine.medium {
            Medium::Preloaded(preloaded) => Some(preloaded.layout(memory_mib)),
            _ => None,
        };
        let program = if is_64_bit { &self.program_for_64_bits()? } else { &self.program };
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
        let mut monitor = Monitor::attach(&mut child.child, u64::from(memory_mib) * files::MIB);
        let start = Instant::now();
        let ending = loop {
            let exit = child.poll()?;
            if let Some(ending) = serial.read(exit.is_some(), on_line)? {
                break ending;
            }
            if let Some(breach) = child.breach {
                bail!("{} was stopped, since it {breach}", self.program.display());
            }
            if let Some(status) = exit {
                break self.explain_exit(status, folder, is_64_bit)?;
            }
            if let (Some(monitor), Some(budget)) = (&mut monitor, budget)
                && let Some(ending) = monitor.stop_if_hung(budget, pulse, folder)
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
        Ok(Run { log: serial.log, ending, folder: own_folder, memory_mib, disk_starts })
    }

    /// Gives the same run as [`Self::boot`], but where it can, in a QEMU that is running already.
    /// Every machine for one set of `standbys` must have the same image and memory.
    pub fn boot_again(
        &self,
        standbys: &Standbys,
        machine: Machine,
        scratch: &Path,
        on_line: &mut dyn FnMut(&str),
    ) -> Result<Run> {
        let start = |folder: &Path| self.command(&self.program, folder, None);
        let standby = match self.company {
            Company::Trusted => standbys.take(&machine, scratch, start)?,
            // Nothing would watch an emulator between boots.
            Company::Submissions(_) => None,
        };
        let Some(mut standby) = standby else { return self.boot(machine, scratch, on_line) };
        let mut serial = Serial::resume(&standby.folder.path().join("serial"))?;
        standby.resume();
        let start = Instant::now();
        let ending = loop {
            // It does not exit when the guest powers off, so there is nothing to wait on.
            std::thread::sleep(Duration::from_millis(2));
            let exit = standby.child.poll_at_once()?;
            if let Some(ending) = serial.read(exit.is_some(), on_line)? {
                break ending;
            }
            if let Some(status) = exit {
                break self.explain_exit(status, standby.folder.path(), false)?;
            }
            if machine.timeout.is_some_and(|seconds| standby.has_used(seconds)) {
                break Ending::HostTimeout;
            }
            self.require_progress(&mut standby.child, start, machine.timeout)?;
        };
        let (folder, memory_mib) = (standby.folder.clone(), machine.memory_mib);
        if matches!(ending, Ending::PoweredOff) {
            standbys.keep(&machine, standby);
        }
        Ok(Run { log: serial.log, ending, folder, memory_mib, disk_starts: None })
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

    fn command(&self, program: &Path, folder: &Path, timeout: Option<u32>) -> Result<Command> {
        let roms = std::env::var_os(bochs::ROMS);
        let cell = match &self.company {
            Company::Submissions(Some(sandbox)) => {
                // The emulator's own limit comes first, and gives a verdict.
                let cpu_seconds = timeout.unwrap_or(u32::MAX).saturating_add(10);
                let bounds =
                    Bounds { cpu_seconds, memory_mib: CONFINED_MIB, disk_mib: CONFINED_MIB };
                Some(
                    sandbox
                        .cell(folder, &[program], bounds)?
                        .reading(roms.iter().map(PathBuf::from)),
                )
            }
            _ => None,
        };
        let limits = Limits { cpu_seconds: timeout, ..Limits::default() };
        let mut command = process::command_in(cell, program, limits)?;
        command.envs(roms.map(|folder| (bochs::ROMS, folder)));
        let messages = files::create(&folder.join("messages"))?;
        // Every file is named from this folder, so no path needs an emulator's own quoting.
        command.current_dir(folder).stdout(messages.try_clone()?).stderr(messages);
        Ok(command)
    }

    fn program_for_64_bits(&self) -> Result<PathBuf> {
        if self.simulator == Simulator::Bochs {
            bail!("a 64-bit Pintos does not boot under Bochs; leave out the Bochs option");
        }
        let name = qemu::PROGRAM_FOR_64_BITS;
        which::which(name)
            .with_context(|| format!("cannot find {name}; install all of QEMU for x86"))
    }

    /// The emulator ended before the guest had powered off.
    fn explain_exit(&self, status: ExitStatus, folder: &Path, is_64_bit: bool) -> Result<Ending> {
        files::require_space(folder)?;
        let finished = Finished {
            status,
            output: process::read_start(&folder.join("messages"))?,
            breach: None,
        };
        if finished.output.contains("Terminated via GDB") {
            bail!("gdb ended the run, so there is no verdict");
        }
        let ending = match self.simulator {
            _ if finished.ran_out_of_time() => Some(Ending::HostTimeout),
            _ if finished.was_killed_from_outside() => None,
            Simulator::Qemu => qemu::ending(&finished, is_64_bit),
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
