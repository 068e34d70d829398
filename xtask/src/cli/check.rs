//! `check`: build once, run the tests in parallel, and report.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::Exit;
use super::options::{Emulation, Jobs, Only, Source, announce_conditions, rerun_command};
use crate::course::runner::{Kernel, Outcome, Runner};
use crate::course::{Course, Optimisation};
use crate::emulator::Company;
use crate::host::files;
use crate::host::terminal::{self, note, say};
use crate::judge::catalog::{Catalog, NoSuchTest, Suite, Test};
use crate::report::actions::{self, CommandsStopped};
use crate::report::{self, Format, Graded, Report, Status};

/// The tests whose latest verdict is a failure. Unlike a report, it outlasts a filtered run.
const FAILURES_FILE: &str = ".failed";

#[derive(Args)]
pub struct Check {
    /// Names or globs, such as alarm-single or 'priority-*' [default: the whole suite]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Run only the tests that failed when they last ran
    #[arg(long, conflicts_with = "filters")]
    failed: bool,
    /// Run again whenever a file is saved, starting with the tests that last failed
    #[arg(long)]
    pub watch: bool,
    /// The suite [default: the course's setting]
    #[arg(long, value_enum)]
    suite: Option<Suite>,
    /// Move the timer interrupts and vary the extended tests, the same way for the same number
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Where to write the reports [default: target/grade]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// More reports to write, separated by commas
    #[arg(long, value_enum, value_delimiter = ',')]
    format: Vec<Format>,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
    #[command(flatten)]
    pub source: Source,
}

impl Check {
    pub fn out(&self, course: &dyn Course) -> PathBuf {
        self.out.clone().unwrap_or_else(|| course.target().join("grade"))
    }

    pub fn run(&self, course: &dyn Course, root: Option<&Path>) -> Result<Exit> {
        if self.seed.is_some() {
            course.require_steerable_clock("--seed")?;
        }
        self.source.validate(course)?;
        let out = self.out(course);
        let _lock = files::lock(&out)?;
        let filters = if self.failed {
            let failures = known_failures(&out).context("`--failed` needs an earlier `check`")?;
            if failures.is_empty() {
                say!("No test has failed, so there is nothing to run again.");
                return Ok(Exit::Passed);
            }
            failures.into_iter().collect()
        } else {
            self.filters.clone()
        };
        let catalog =
            self.catalog_with(course, &filters).and_then(|catalog| self.only.narrow(catalog));
        // A mistyped name costs nothing. After any other trouble, the old report must not stand.
        if !catalog.as_ref().is_err_and(|error| error.is::<NoSuchTest>()) {
            report::withdraw(&out)?;
        }
        let catalog = catalog?;

        let commands_stopped = CommandsStopped::new();
        let report = self.grade(course, &catalog, &catalog.select(&filters)?, root, &out)?;
        drop(commands_stopped);
        actions::publish(&report)?;
        Ok(Exit::passed_if(report.failed == 0))
    }

    fn grade(
        &self,
        course: &dyn Course,
        catalog: &Catalog,
        tests: &[&Test],
        root: Option<&Path>,
        out: &Path,
    ) -> Result<Report> {
        let emulator = self.emulation.prepare(course, Company::Trusted)?;
        let runner = self.emulation.runner(&emulator, self.seed);
        let outcomes = match self.source.build(course, Optimisation::graded(self.seed))? {
            Ok(kernel) => {
                announce_conditions(&*kernel, &runner);
                let first = known_failures(out).filter(|_| self.watch).unwrap_or_default();
                Ok(self.run_tests(&runner, &*kernel, tests, &first)?)
            }
            Err(message) => Err(message),
        };

        let graded = Graded::new(catalog, tests, &runner, outcomes);
        graded.publish(out, &self.format)?;
        let report = &graded.report;
        remember_failures(report, out)?;
        if report.build_error.is_none() {
            for (test, _) in report.failures() {
                let rerun = rerun_command(test, &runner, &self.source, catalog, root);
                report::terminal::explain(&test.path, test, Some(&rerun));
            }
            report.tests.iter().for_each(report::terminal::verdict_line);
        }
        say!("{}", report.summary());
        report.tests.iter().for_each(report::terminal::remarks);
        let is_perfect_stock = report.suite == Suite::Stock
            && report.complete
            && report.failed == 0
            && catalog.only.is_empty();
        if is_perfect_stock
            && course.has_extended_suite()?
            && let Ok(all) = course.catalog(Some(Suite::All))
        {
            let more = all.tests.len().saturating_sub(report.tests.len());
            note!(
                "There are {more} more tests, for the bugs that these miss: {} check --suite all",
                terminal::invocation()
            );
        }
        for name in graded.tests_with_cut_debug_output() {
            note!("In {name}, debug output passed its limit of 256 KiB and the rest was dropped.");
        }
        if let missing @ [first, ..] = &catalog.missing_tests()[..] {
            note!(
                "The rubrics give points for {} tests that the Makefile does not run, such as \
                 {first}. They count as failed, as in `make grade`.",
                missing.len()
            );
        }
        let here = std::env::current_dir().unwrap_or_default();
        note!(
            "{} Reports: {}",
            report.score_line(),
            out.strip_prefix(here).unwrap_or(out).display()
        );
        Ok(graded.report)
    }

    /// Those that are named in `first` run before the others, and their verdicts are shown at once.
    fn run_tests(
        &self,
        runner: &Runner,
        kernel: &dyn Kernel,
        tests: &[&Test],
        first: &BTreeSet<String>,
    ) -> Result<Vec<Outcome>> {
        let run = |tests: &[&Test]| {
            let progress = terminal::progress(tests.len());
            runner.run_all(kernel, tests, self.jobs.count(), |test| {
                progress.set_message(test.name.clone());
                progress.inc(1);
            })
        };
        let is_early = |test: &&Test| first.contains(&test.name);
        let (early, late): (Vec<_>, Vec<_>) = tests.iter().copied().partition(is_early);
        let early_outcomes = run(&early)?;
        for (test, outcome) in early.iter().zip(&early_outcomes) {
            match &outcome.verdict.failure {
                Some(failure) => note!("{} still fails: {}", test.name, failure.message),
                None => note!("{} now passes.", test.name),
            }
        }
        let (mut early, mut late) = (early_outcomes.into_iter(), run(&late)?.into_iter());
        Ok(tests
            .iter()
            .filter_map(|test| if is_early(test) { early.next() } else { late.next() })
            .collect())
    }

    /// A test from outside the course's suite can be named without `--suite`.
    fn catalog_with(&self, course: &dyn Course, filters: &[String]) -> Result<Catalog> {
        self.emulation.setup.require_for_catalog(course)?;
        let catalog = course.catalog(self.suite)?;
        if catalog.select(filters).is_ok() {
            return Ok(catalog);
        }
        course.every_test()?.select(filters)?;
        let wider = course.catalog(Some(self.suite.unwrap_or(Suite::All)))?;
        wider
            .select(filters)
            .context("that test is hidden, or in another suite; try `--suite all`, or `run`")?;
        Ok(wider)
    }
}

fn known_failures(out: &Path) -> Option<BTreeSet<String>> {
    Some(files::recall(&out.join(FAILURES_FILE))?.lines().map(String::from).collect())
}

fn remember_failures(report: &Report, out: &Path) -> Result<()> {
    let mut failures = known_failures(out).filter(|_| !report.complete).unwrap_or_default();
    for test in &report.tests {
        match test.status {
            Status::Pass => drop(failures.remove(&test.name)),
            Status::Fail => drop(failures.insert(test.name.clone())),
            Status::NotRun => {}
        }
    }
    files::write(
        &out.join(FAILURES_FILE),
        failures.iter().map(|name| format!("{name}\n")).collect::<String>(),
    )
}
