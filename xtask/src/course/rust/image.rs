//! A built Rust kernel, and booting it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tempfile::TempDir;

use crate::course::Optimisation;
use crate::course::runner::{Kernel, Observer, Outcome, Runner};
use crate::emulator::{Ending, GdbPort, Machine, Medium, Recording, Simulator, disk};
use crate::judge::catalog::Test;
use crate::judge::programs::{self, Program, shrink};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict;

const MEMORY_MIB: u32 = 16;
/// Unoptimised code takes about this many times the instructions, so it gets a faster processor.
const UNOPTIMISED_SPEEDUP: u32 = 8;

pub struct Image {
    /// Private to this run, so that another run's build cannot change it.
    pub elf: PathBuf,
    pub scratch: TempDir,
    pub optimisation: Optimisation,
    pub warnings: String,
}

impl Kernel for Image {
    fn elf(&self) -> &Path {
        &self.elf
    }

    fn remarks(&self) -> &str {
        &self.warnings
    }

    fn run(&self, runner: &Runner, test: &Test, observer: Observer) -> Result<Outcome> {
        let programs = test.expectation.programs.map(|batch| batch.generate(runner.seed));
        let programs = programs.unwrap_or_default();
        let log = self.boot(runner, test, &programs::encode(&programs), observer)?;
        let mut verdict = verdict::judge(&test.name, &test.expectation, &log, LogStyle::Marked);
        if runner.explain && verdict.failure.is_some() && !programs.is_empty() {
            let boot = |some: &[Program]| {
                self.boot(runner, test, &programs::encode(some), Observer::lines(&mut |_| {}))
            };
            verdict.failure =
                shrink::explain(&test.name, &programs, &log, boot)?.or(verdict.failure);
        }
        Ok(Outcome { log, verdict })
    }
}

impl Image {
    /// Returns the log. The scenario gets `input`, which is one word or none.
    pub fn boot(
        &self,
        runner: &Runner,
        test: &Test,
        input: &str,
        observer: Observer,
    ) -> Result<String> {
        let (boot, Observer { on_line, trace, gdb }) = (&test.expectation.boot, observer);
        let is_graded_build = self.optimisation == Optimisation::Graded;
        let mut words = vec!["-q".to_owned()];
        words.extend(boot.flags.iter().cloned());
        words.extend(is_graded_build.then(|| format!("-budget={}", boot.budget)));
        words.extend(runner.seed.map(|seed| format!("-seed={seed}")));
        words.extend(trace.then(|| "-trace".into()));
        words.extend(["run".into(), test.name.clone(), input.into()]);
        let command_line = words.join(" ").trim_end().to_owned();

        let start =
            |gdb: Option<GdbPort>, recording: Option<Recording>, on_line: &mut dyn FnMut(&str)| {
                let medium = match runner.emulator.simulator {
                    Simulator::Qemu => {
                        Medium::Multiboot { image: &self.elf, command_line: command_line.clone() }
                    }
                    Simulator::Bochs => Medium::Disk(disk::for_image(&self.elf, &command_line)?),
                };
                let mips = boot.mips * if is_graded_build { 1 } else { UNOPTIMISED_SPEEDUP };
                let timeout = gdb.is_none().then_some(runner.timeout);
                let machine = Machine {
                    medium,
                    memory_mib: MEMORY_MIB,
                    mips,
                    timeout,
                    budget: None,
                    gdb,
                    recording,
                };
                runner.emulator.boot(machine, self.scratch.path(), on_line)
            };
        let run = if gdb.is_some() && is_graded_build {
            let recording = self.scratch.path().join("recording");
            if let Ending::HostTimeout =
                start(None, Some(Recording::Record(&recording)), &mut |_| {})?.ending
            {
                bail!("the run could not be recorded for gdb in time; raise `--timeout`");
            }
            start(gdb, Some(Recording::Replay(&recording)), on_line)?
        } else {
            start(gdb, None, on_line)?
        };
        // The machine prints this before any of the kernel's code runs.
        if !run.log.contains("Pintos booting") {
            bail!("the machine did not start, through no fault of the kernel:\n{}", run.log);
        }
        Ok(runner.conclude(run, on_line))
    }
}
