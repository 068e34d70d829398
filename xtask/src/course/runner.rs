//! Runs tests on a built kernel, of whatever kind.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::backtrace;
use crate::emulator::{Emulator, Ending, GdbPort, Recording, Run, SERIAL_LIMIT_MIB, Stuck};
use crate::host::files::{self, FileSet};
use crate::host::parallel;
use crate::host::setup::Tool;
use crate::host::terminal::note;
use crate::judge::catalog::Test;
use crate::judge::failure::Cause;
use crate::judge::programs::{self, Program, shrink};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict::{self, Verdict};

/// A built kernel.
pub trait Kernel: Sync {
    /// The file with the symbols, in a folder that is this run's own.
    fn elf(&self) -> &Path;

    /// The same, for the build that runs this test.
    fn elf_for(&self, _: &Test, _is_traced: bool) -> Result<PathBuf> {
        Ok(self.elf().to_owned())
    }

    /// What the build had to say.
    fn remarks(&self) -> String;

    /// What the grader puts in place of the course's own machine, if anything.
    fn conditions(&self, _: &Runner) -> Option<String> {
        None
    }

    /// The file with the symbols of a user program that a call stack names.
    fn program(&self, _name: &str) -> Option<PathBuf> {
        None
    }

    /// What gdb should be told before it debugs `test`.
    fn gdb_commands(&self, _: &Test) -> Vec<String> {
        Vec::new()
    }

    /// Boots the kernel for one test, and judges the run.
    fn run(&self, runner: &Runner, test: &Test, observer: Observer) -> Result<Outcome>;

    /// Boots a known-good kernel that was built with the same tools, and that just powers off.
    fn boot_control(&self, runner: &Runner) -> Result<Run>;

    /// Puts right the names of source files in a message, if they were compiled under others.
    fn real_paths(&self, text: &str) -> String {
        text.to_owned()
    }
}

pub struct Outcome {
    pub log: String,
    pub verdict: Verdict,
    /// What the guest handed back, by its path beside the logs.
    pub files: FileSet,
}

/// The conditions that tests are run under.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub emulator: &'a Emulator,
    /// Seconds of host processor time for one boot.
    pub timeout: u32,
    pub seed: Option<u64>,
    /// Whether a C kernel gets QEMU's own disks.
    pub has_real_disk: bool,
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
        kernel: &dyn Kernel,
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
        self.add_backtraces(kernel, tests, false, &mut outcomes)?;
        Ok(outcomes)
    }

    pub fn run(&self, kernel: &dyn Kernel, test: &Test) -> Result<Outcome> {
        self.observe(kernel, test, Observer::lines(&mut |_| {}))
    }

    pub fn observe(&self, kernel: &dyn Kernel, test: &Test, observer: Observer) -> Result<Outcome> {
        let is_traced = observer.trace;
        let mut outcome = self.judge(kernel, test, observer)?;
        self.add_backtraces(kernel, &[test], is_traced, std::slice::from_mut(&mut outcome))?;
        Ok(outcome)
    }

    /// Judges a test by our own `.ck` format. `boot` returns the log of a run that is given some programs.
    pub fn judge_boots(
        &self,
        test: &Test,
        observer: Observer,
        boot: impl Fn(&str, Observer) -> Result<String>,
    ) -> Result<Outcome> {
        let batch = test.expectation.programs.as_ref();
        let programs = batch.map(|batch| batch.generate(self.seed)).unwrap_or_default();
        let log = boot(&programs::encode(&programs), observer)?;
        let mut verdict = verdict::judge(&test.name, &test.expectation, &log, LogStyle::Marked);
        if let Some(batch) = batch.filter(|_| self.explain && verdict.failure.is_some()) {
            let boot =
                |some: &[Program]| boot(&programs::encode(some), Observer::lines(&mut |_| {}));
            verdict.failure =
                shrink::explain(&test.name, batch, &programs, &log, boot)?.or(verdict.failure);
        }
        Ok(Outcome { log, verdict, files: FileSet::new() })
    }

    /// Boots once, or for gdb twice. QEMU lets guest time slip at each stop, by as long as the host takes
    /// to notice it, so gdb gets the replay of a recording, which is kept in `scratch`.
    pub fn boot_for(
        &self,
        observer: &mut Observer,
        scratch: &Path,
        boot: impl Fn(Option<GdbPort>, Option<Recording>, &mut dyn FnMut(&str)) -> Result<Run>,
    ) -> Result<Run> {
        let gdb = observer.gdb.take();
        if gdb.as_ref().is_none_or(|port| port.is_live) {
            return boot(gdb, None, observer.on_line);
        }
        let file = scratch.join("recording");
        let recorded = boot(None, Some(Recording::Record(&file)), &mut |_| {})?;
        ensure!(
            !matches!(recorded.ending, Ending::HostTimeout),
            "the run could not be recorded for gdb in time; add `--live`, or raise `--timeout`"
        );
        boot(gdb, Some(Recording::Replay(&file)), observer.on_line)
    }

    /// Symbols take much memory, so they are loaded once for all the outcomes and not by each job.
    fn add_backtraces(
        &self,
        kernel: &dyn Kernel,
        tests: &[&Test],
        is_traced: bool,
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        let mut by_elf = BTreeMap::<_, Vec<_>>::new();
        for (test, outcome) in tests.iter().zip(outcomes).filter(|_| self.explain) {
            let failures = by_elf.entry(kernel.elf_for(test, is_traced)?).or_default();
            failures.extend(outcome.verdict.failure.as_mut());
        }
        for (elf, mut failures) in by_elf {
            let each = failures.iter_mut().map(|failure| &mut **failure);
            backtrace::symbolise(each, &elf, &|name| kernel.program(name));
            for failure in failures {
                let (message, details) =
                    (kernel.real_paths(&failure.message), kernel.real_paths(&failure.details));
                *failure = failure.reworded(&message, &details);
            }
        }
        Ok(())
    }

    fn judge(&self, kernel: &dyn Kernel, test: &Test, observer: Observer) -> Result<Outcome> {
        let Observer { on_line, trace, gdb } = observer;
        let is_debugged = gdb.is_some();
        let outcome = match kernel.run(self, test, Observer { on_line, trace, gdb }) {
            Err(error) if error.is::<Stuck>() && !is_debugged => {
                note!("{error} Running {} once more.", test.name);
                kernel.run(self, test, Observer { on_line, trace, gdb: None })?
            }
            other => other?,
        };
        if let Some(failure) = &outcome.verdict.failure {
            files::require_space(kernel.elf())?;
            let is_silent = !outcome.log.contains("Boot complete");
            let fell_silent =
                matches!(failure.cause, Cause::Timeout | Cause::EndlessLoop | Cause::TripleFault);
            if is_silent || fell_silent {
                self.require_control_boots(kernel).with_context(|| {
                    format!(
                        "{} failed, but so does a known-good kernel, so there is no verdict",
                        test.name
                    )
                })?;
            }
        }
        Ok(outcome)
    }

    fn require_control_boots(&self, kernel: &dyn Kernel) -> Result<()> {
        let run = kernel.boot_control(self)?;
        let is_clean = matches!(run.ending, Ending::PoweredOff)
            && !run.log.contains("TIMEOUT")
            && !run.log.contains("PANIC");
        let emulator = self.emulator.simulator.name();
        ensure!(
            is_clean,
            "{emulator} does not run it; check its installation.\n{}",
            self.conclude(run, &mut |_| {})
        );
        Ok(())
    }

    /// Adds what the guest could not say itself to its log, so that `verify` agrees with `check`.
    pub fn conclude(&self, run: Run, on_line: &mut dyn FnMut(&str)) -> String {
        let last_line = match run.ending {
            Ending::PoweredOff | Ending::Stopped | Ending::OverBudget(_) | Ending::NoPulse(_) => {
                return run.log;
            }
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
