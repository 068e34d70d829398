//! A built Rust kernel, and booting it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, bail};

use super::compiler::Compiler;
use crate::course::Optimisation;
use crate::course::runner::{Kernel, Observer, Outcome, Runner};
use crate::emulator::{GdbPort, Machine, Medium, Recording, Run, Simulator, Standbys, disk};
use crate::host::files;
use crate::host::scratch::Scratch;
use crate::judge::catalog::Test;
use crate::judge::expectation::BootSettings;

const MEMORY_MIB: u32 = 16;
/// Unoptimised code takes about this many times the instructions, so it gets a faster processor.
const UNOPTIMISED_SPEEDUP: u32 = 8;

pub struct Image {
    /// Private to this run, so that another run's build cannot change it.
    elf: PathBuf,
    mailbox: Option<u64>,
    standbys: Standbys,
    scratch: Scratch,
    compiler: Compiler,
    /// The control's image, once it has been needed.
    control: Mutex<Option<PathBuf>>,
    warnings: String,
    /// Where the sources really are, if not in `kernel/src`.
    pub(super) origin: Option<PathBuf>,
}

impl Kernel for Image {
    fn elf(&self) -> &Path {
        &self.elf
    }

    fn remarks(&self) -> String {
        self.real_paths(&self.warnings)
    }

    fn run(&self, runner: &Runner, test: &Test, observer: Observer) -> Result<Outcome> {
        runner
            .judge_boots(test, observer, |input, observer| self.boot(runner, test, input, observer))
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let mut control = self.control.lock().unwrap_or_else(PoisonError::into_inner);
        let elf = match &*control {
            Some(elf) => elf,
            None => {
                control.insert(self.compiler.build_control(&self.scratch.path().join("control"))?)
            }
        };
        let machine = machine(runner, elf, None, "-q -budget=10", BootSettings::default().mips)?;
        runner.emulator.boot(machine, self.scratch.path(), &mut |_| {})
    }

    fn real_paths(&self, text: &str) -> String {
        with_real_paths(text, self.origin.as_deref())
    }
}

impl Image {
    pub(super) fn new(
        built: &Path,
        scratch: Scratch,
        compiler: Compiler,
        warnings: String,
    ) -> Result<Self> {
        let elf = scratch.path().join("kernel.elf");
        files::keep_copy(built, &elf)?;
        let (mailbox, standbys) = (disk::mailbox_of(&elf)?, Standbys::default());
        Ok(Self {
            elf,
            mailbox,
            standbys,
            scratch,
            compiler,
            control: Mutex::default(),
            warnings,
            origin: None,
        })
    }

    /// Returns the log. The scenario gets `input`, which is one word or none.
    pub fn boot(
        &self,
        runner: &Runner,
        test: &Test,
        input: &str,
        mut observer: Observer,
    ) -> Result<String> {
        let (boot, is_live) =
            (&test.expectation.boot, observer.gdb.as_ref().is_some_and(|port| port.is_live));
        let is_graded_build = self.compiler.optimisation != Optimisation::Off;
        let mut words = vec!["-q".to_owned()];
        words.extend(boot.flags.iter().cloned());
        words.extend((!is_live).then(|| format!("-budget={}", boot.budget)));
        words.extend(runner.seed.map(|seed| format!("-seed={seed}")));
        words.extend(observer.trace.then(|| "-trace".into()));
        words.extend(["run".into(), test.name.clone(), input.into()]);
        let command_line = words.join(" ").trim_end().to_owned();

        let start =
            |gdb: Option<GdbPort>, recording: Option<Recording>, on_line: &mut dyn FnMut(&str)| {
                let mips = boot.mips * if is_graded_build { 1 } else { UNOPTIMISED_SPEEDUP };
                let machine = machine(runner, &self.elf, self.mailbox, &command_line, mips)?;
                let timeout = machine.timeout.filter(|_| gdb.is_none());
                let machine = Machine { timeout, gdb, recording, ..machine };
                runner.emulator.boot_again(&self.standbys, machine, self.scratch.path(), on_line)
            };
        let run = runner.boot_for(&mut observer, self.scratch.path(), start)?;
        // The machine prints this before any of the kernel's code runs.
        if !run.log.contains("Pintos booting") {
            bail!("the machine did not start, through no fault of the kernel:\n{}", run.log);
        }
        Ok(runner.conclude(run, observer.on_line))
    }
}

fn machine<'a>(
    runner: &Runner,
    elf: &'a Path,
    mailbox: Option<u64>,
    command_line: &str,
    mips: u32,
) -> Result<Machine<'a>> {
    let medium = match runner.emulator.simulator {
        Simulator::Qemu => {
            Medium::Multiboot { image: elf, command_line: command_line.into(), mailbox }
        }
        Simulator::Bochs => Medium::Disks(disk::alone(disk::for_image(elf, command_line)?)),
    };
    Ok(Machine { memory_mib: MEMORY_MIB, mips, ..Machine::new(medium, runner.timeout) })
}

/// Every kernel is compiled as `kernel/src`, so that its code does not depend on where it is kept.
pub(super) fn with_real_paths(text: &str, origin: Option<&Path>) -> String {
    match origin {
        Some(folder) => text.replace("kernel/src/", &folder.join("").to_string_lossy()),
        None => text.to_owned(),
    }
}
