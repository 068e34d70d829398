//! Runs many tests on a built kernel, side by side, and explains their failures.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use emulator::{Ending, Stuck};
use host::{files, parallel};
use judge::failure::Cause;
use setup::Tool;
use terminal::note;

use crate::kernel::{Kernel, Outcome};
use crate::runner::{Observer, Runner};
use crate::test::Test;
use crate::{backtrace, warning};

impl Runner<'_> {
    /// Returns the outcomes in the order of `tests`, and calls `on_done` as each one ends.
    pub fn run_all(
        &self,
        kernel: &dyn Kernel,
        tests: &[&Test],
        jobs: usize,
        on_done: impl Fn(&Test) + Sync,
    ) -> Result<Vec<Outcome>> {
        let mut chains: Vec<Vec<&Test>> = Vec::new();
        for &test in tests {
            let first = &test.chain()[0].path;
            match chains.iter_mut().find(|chain| chain[0].chain()[0].path == *first) {
                Some(chain) => chain.push(test),
                None => chains.push(vec![test]),
            }
        }
        // The longest go first, so that none is left running alone at the end.
        chains.sort_by_key(|chain| {
            Reverse(chain.iter().map(|test| (test.budget(), test.is_generated())).max())
        });
        let finished = parallel::map(&chains, jobs, |chain, _| {
            let outcomes = self.run_chain(kernel, chain, Observer::lines(&mut |_| {}))?;
            chain.iter().for_each(|test| on_done(test));
            Ok(outcomes)
        })?;
        let mut outcomes: Vec<_> =
            chains.iter().flatten().zip(finished.into_iter().flatten()).collect();
        outcomes
            .sort_by_cached_key(|(done, _)| tests.iter().position(|test| test.path == done.path));
        let mut outcomes: Vec<_> = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
        self.add_backtraces(kernel, tests, false, &mut outcomes)?;
        self.investigate(kernel, tests, &mut outcomes, jobs)?;
        Ok(outcomes)
    }

    pub fn run(&self, kernel: &dyn Kernel, test: &Test) -> Result<Outcome> {
        self.observe(kernel, test, Observer::lines(&mut |_| {}))
    }

    pub fn observe(&self, kernel: &dyn Kernel, test: &Test, observer: Observer) -> Result<Outcome> {
        let (is_traced, is_debugged) = (observer.trace, observer.gdb.is_some());
        let mut outcomes = self.run_chain(kernel, &[test], observer)?;
        self.add_backtraces(kernel, &[test], is_traced, &mut outcomes)?;
        // A command of the student's own may change its disk, so it must not run twice.
        if !is_traced && !is_debugged && !test.expectation.is_unjudged {
            self.investigate(kernel, &[test], &mut outcomes, 1)?;
        }
        outcomes.pop().context("the test gave no outcome")
    }

    fn investigate(
        &self,
        kernel: &dyn Kernel,
        tests: &[&Test],
        outcomes: &mut [Outcome],
        jobs: usize,
    ) -> Result<()> {
        let all = tests.iter().zip(outcomes).filter(|_| self.explain);
        let failures =
            all.filter_map(|(&test, outcome)| Some((test, outcome.verdict.failure.as_mut()?)));
        kernel.investigate(&Runner { explain: false, ..*self }, failures.collect(), jobs)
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
        let warnings = kernel.warnings();
        for (elf, mut failures) in by_elf {
            let each = failures.iter_mut().map(|failure| &mut **failure);
            backtrace::symbolise(each, &elf, &|name| kernel.program(name));
            for failure in failures {
                let (message, details) =
                    (kernel.real_paths(&failure.message), kernel.real_paths(&failure.details));
                *failure = warning::add_to(failure.reworded(&message, &details), &warnings);
            }
        }
        Ok(())
    }

    /// Makes sure that each failure is the kernel's, and not the emulator's.
    fn run_chain(
        &self,
        kernel: &dyn Kernel,
        tests: &[&Test],
        observer: Observer,
    ) -> Result<Vec<Outcome>> {
        let Observer { on_line, trace, gdb } = observer;
        let is_debugged = gdb.is_some();
        let outcomes = match kernel.run(self, tests, Observer { on_line, trace, gdb }) {
            Err(error) if error.is::<Stuck>() && !is_debugged => {
                note!("{error} Running {} once more.", tests[0].name);
                kernel.run(self, tests, Observer { on_line, trace, gdb: None })?
            }
            other => other?,
        };
        for (test, outcome) in tests.iter().zip(&outcomes) {
            let Some(failure) = &outcome.verdict.failure else { continue };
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
        Ok(outcomes)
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
}
