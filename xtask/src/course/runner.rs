//! Boots a built kernel for one test, and judges the run.

use std::path::Path;

use anyhow::{Result, bail};

use crate::course::backtrace;
use crate::course::c;
use crate::course::rust::build::{Image, Optimisation};
use crate::emulator::{
    Emulator, Ending, GdbPort, Machine, Medium, Recording, Run, SERIAL_LIMIT_MIB, Simulator, disk,
};
use crate::host::files;
use crate::host::parallel;
use crate::judge::catalog::Test;
use crate::judge::programs::{self, Program, shrink};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict::{self, Verdict};

const MEMORY_MIB: u32 = 16;
/// Unoptimised code takes about this many times the instructions, so it gets a faster processor.
const UNOPTIMISED_SPEEDUP: u32 = 8;

pub enum Kernel {
    Rust(Image),
    C(c::Kernel),
}

impl Kernel {
    /// The file with the symbols.
    pub fn elf(&self) -> &Path {
        match self {
            Self::Rust(image) => &image.elf,
            Self::C(kernel) => &kernel.elf,
        }
    }

    /// What the build had to say.
    pub fn remarks(&self) -> &str {
        match self {
            Self::Rust(image) => &image.warnings,
            Self::C(kernel) => &kernel.remarks,
        }
    }

    fn scratch(&self) -> &Path {
        match self {
            Self::Rust(image) => image.scratch.path(),
            Self::C(kernel) => kernel.scratch.path(),
        }
    }
}

pub struct Outcome {
    pub log: String,
    pub verdict: Verdict,
}

/// The conditions that tests are run under.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub emulator: &'a Emulator,
    /// Seconds of host processor time for one boot.
    pub timeout: u32,
    pub seed: Option<u64>,
    /// Whether to spend time on backtraces and on shrinking programs. Verdicts are the same without.
    pub explain: bool,
}

/// What `run` adds to a boot.
pub struct Observer<'a> {
    pub on_line: &'a mut dyn FnMut(&str),
    pub trace: bool,
    pub gdb: Option<GdbPort>,
}

impl<'a> Observer<'a> {
    pub fn lines(on_line: &'a mut dyn FnMut(&str)) -> Self {
        Self { on_line, trace: false, gdb: None }
    }
}

impl Runner<'_> {
    /// Returns the outcomes in the order of `tests`, and calls `on_done` as each one ends.
    pub fn run_all(
        &self,
        kernel: &Kernel,
        tests: &[&Test],
        jobs: usize,
        on_done: impl Fn(&Test) + Sync,
    ) -> Result<Vec<Outcome>> {
        // The longest go first, so that none is left running alone at the end.
        let mut order: Vec<_> = tests.iter().enumerate().collect();
        order.sort_by_key(|(_, test)| std::cmp::Reverse(test.expectation.boot.budget));
        let mut outcomes = parallel::map(&order, jobs, |&(index, test), _| {
            let outcome = self.judge(kernel, test, Observer::lines(&mut |_| {}))?;
            on_done(test);
            Ok((index, outcome))
        })?;
        outcomes.sort_by_key(|(index, _)| *index);
        let mut outcomes: Vec<_> = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
        self.add_backtraces(kernel, &mut outcomes);
        Ok(outcomes)
    }

    pub fn run(&self, kernel: &Kernel, test: &Test) -> Result<Outcome> {
        self.watch(kernel, test, Observer::lines(&mut |_| {}))
    }

    pub fn watch(&self, kernel: &Kernel, test: &Test, watch: Observer) -> Result<Outcome> {
        let mut outcome = self.judge(kernel, test, watch)?;
        self.add_backtraces(kernel, std::slice::from_mut(&mut outcome));
        Ok(outcome)
    }

    /// Symbols take much memory, so they are loaded once for all the outcomes and not by each job.
    fn add_backtraces(&self, kernel: &Kernel, outcomes: &mut [Outcome]) {
        if self.explain {
            let failures =
                outcomes.iter_mut().filter_map(|outcome| outcome.verdict.failure.as_mut());
            backtrace::symbolise(failures, kernel.elf());
        }
    }

    fn judge(&self, kernel: &Kernel, test: &Test, watch: Observer) -> Result<Outcome> {
        let outcome = match kernel {
            Kernel::Rust(image) => self.run_image(image, test, watch)?,
            Kernel::C(_) if self.seed.is_some() || watch.trace => {
                bail!("`--seed` and `--trace` need Adzuki's machine crate, which a C tree lacks")
            }
            Kernel::C(kernel) => c::examine(self, kernel, test, watch)?,
        };
        if outcome.verdict.failure.is_some() {
            files::require_space(kernel.scratch())?;
        }
        Ok(outcome)
    }

    fn run_image(&self, image: &Image, test: &Test, watch: Observer) -> Result<Outcome> {
        let programs = test.expectation.programs.map(|batch| batch.generate(self.seed));
        let programs = programs.unwrap_or_default();
        let log = self.boot_image(image, test, &programs::encode(&programs), watch)?;
        let mut verdict = verdict::judge(&test.name, &test.expectation, &log, LogStyle::Marked);
        if self.explain && verdict.failure.is_some() && !programs.is_empty() {
            let boot = |some: &[Program]| {
                self.boot_image(image, test, &programs::encode(some), Observer::lines(&mut |_| {}))
            };
            verdict.failure =
                shrink::explain(&test.name, &programs, &log, boot)?.or(verdict.failure);
        }
        Ok(Outcome { log, verdict })
    }

    /// Returns the log. The scenario gets `input`, which is one word or none.
    pub fn boot_image(
        &self,
        image: &Image,
        test: &Test,
        input: &str,
        watch: Observer,
    ) -> Result<String> {
        let (boot, Observer { on_line, trace, gdb }) = (&test.expectation.boot, watch);
        let is_graded_build = image.optimisation == Optimisation::Graded;
        let mut words = vec!["-q".to_owned()];
        words.extend(boot.flags.iter().cloned());
        words.extend(is_graded_build.then(|| format!("-budget={}", boot.budget)));
        words.extend(self.seed.map(|seed| format!("-seed={seed}")));
        words.extend(trace.then(|| "-trace".into()));
        words.extend(["run".into(), test.name.clone(), input.into()]);
        let command_line = words.join(" ").trim_end().to_owned();

        let start =
            |gdb: Option<GdbPort>, recording: Option<Recording>, on_line: &mut dyn FnMut(&str)| {
                let medium = match self.emulator.simulator {
                    Simulator::Qemu => {
                        Medium::Multiboot { image: &image.elf, command_line: command_line.clone() }
                    }
                    Simulator::Bochs => Medium::Disk(disk::for_image(&image.elf, &command_line)?),
                };
                let mips = boot.mips * if is_graded_build { 1 } else { UNOPTIMISED_SPEEDUP };
                let timeout = gdb.is_none().then_some(self.timeout);
                let machine = Machine {
                    medium,
                    memory_mib: MEMORY_MIB,
                    mips,
                    timeout,
                    budget: None,
                    gdb,
                    recording,
                };
                self.emulator.boot(machine, image.scratch.path(), on_line)
            };
        let run = if gdb.is_some() && is_graded_build {
            let recording = image.scratch.path().join("recording");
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
        Ok(self.conclude(run, on_line))
    }

    /// Adds what the guest could not say itself to its log, so that `verify` agrees with `check`.
    pub fn conclude(&self, run: Run, on_line: &mut dyn FnMut(&str)) -> String {
        let last_line = match run.ending {
            Ending::PoweredOff | Ending::OverBudget(_) => return run.log,
            Ending::TripleFault => {
                "PANIC: triple fault: the processor could not even report a fault, and reset".into()
            }
            Ending::Flood => {
                format!("FAIL: output flood: stopped at the limit of {SERIAL_LIMIT_MIB} MiB")
            }
            Ending::HostTimeout => {
                format!("TIMEOUT after {} seconds of host CPU time", self.timeout)
            }
        };
        on_line(&last_line);
        format!("{}{last_line}\n", run.log)
    }
}
