//! `check`: build once, run the tests in parallel, and report.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use course::catalog::NoSuchTest;
use course::{Catalog, Course, Kernel, Optimisation, Outcome, Runner, Suite, Test};
use emulator::Trust;
use host::output::OutputFolder;
use report::actions::{self, CommandsStopped};
use report::{Conditions, Format, Graded, Report, TestRecord, console, folder, triage};
use terminal::{note, say, text};

use crate::changes;
use crate::exit::Exit;
use crate::failures::{FailureContext, Failures};
use crate::options::{Grading, Jobs, Source, announce_conditions, rerun_command};

#[derive(Args, Clone)]
pub struct Check {
    /// Names or globs, such as alarm-single or 'priority-*' [default: the whole suite]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Run only the tests that failed when they last ran, with the options that they had then
    #[arg(long, conflicts_with = "filters")]
    failed: bool,
    /// Run again whenever a file is saved, starting with the tests that last failed
    #[arg(long)]
    pub watch: bool,
    /// Explain every failure in full, and not only the first and those that are named
    #[arg(long)]
    explain_all: bool,
    /// Where to write the reports [default: target/grade]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// More reports to write, separated by commas
    #[arg(long, value_enum, value_delimiter = ',')]
    format: Vec<Format>,
    #[command(flatten)]
    grading: Grading,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    pub source: Source,
}

impl Check {
    pub fn out(&self, course: &dyn Course) -> PathBuf {
        self.out.clone().unwrap_or_else(|| course.target().join("grade"))
    }

    pub fn run(&self, course: &dyn Course, root: Option<&Path>) -> Result<Exit> {
        self.source.validate(course)?;
        let folder = self.out(course);
        let out = OutputFolder::open(&folder, self.out.is_some(), || {
            compat::results::written_by_check(&folder)
        })?;
        if !self.failed {
            return self.run_once(course, root, &out);
        }

        let mut failures =
            Failures::load(&folder).context("`--failed` needs an earlier `check`")?;
        self.grading.emulation.setup.require_for_catalog(course)?;
        let tests = course.every_test()?;
        failures.0.retain(|name, _| tests.find(name).is_ok());
        if failures.0.is_empty() {
            say!("No test has failed, so there is nothing to run again.");
        }
        let mut exit = Exit::Passed;
        for (FailureContext { boot, kernel }, filters) in failures.grouped() {
            let mut again = Self { filters, ..self.clone() };
            again.grading.default_boot_to(boot);
            again.source.kernel = again.source.kernel.or(kernel.clone());
            let kernel = kernel.map(|folder| format!("--kernel {}", text::quoted(folder)));
            if let flags @ [_, ..] = &[boot.flags(), kernel.into_iter().collect()].concat()[..] {
                note!("These failed with {}: {}", flags.join(" "), again.filters.join(" "));
            }
            exit = exit.max(again.run_once(course, root, &out)?);
        }
        Ok(exit)
    }

    fn run_once(
        &self,
        course: &dyn Course,
        root: Option<&Path>,
        out: &OutputFolder,
    ) -> Result<Exit> {
        if self.grading.seed.is_some() {
            course.require_steerable_clock("--seed")?;
        }
        let catalog = self.catalog(course).and_then(|catalog| self.grading.only.narrow(catalog));
        // A mistyped name costs nothing. After any other trouble, the old report must not stand.
        if !catalog.as_ref().is_err_and(|error| error.is::<NoSuchTest>()) {
            folder::withdraw(out)?;
        }
        let catalog = catalog?;
        // In the grader's own folder, even a stray result would pass for this run's.
        for test in catalog.tests.iter().filter(|_| self.out.is_none()) {
            out.vacate(&format!("{}.result", test.path))?;
        }

        let tests = catalog.select(&self.filters).context("`--only` leaves that test out")?;
        let commands_stopped = CommandsStopped::begin();
        let report = self.grade(course, &catalog, &tests, root, out)?;
        drop(commands_stopped);
        actions::publish(&report)?;
        Ok(Exit::after(&report.tests))
    }

    fn grade(
        &self,
        course: &dyn Course,
        catalog: &Catalog,
        tests: &[&Test],
        root: Option<&Path>,
        out: &OutputFolder,
    ) -> Result<Report> {
        let Grading { emulation, seed, .. } = &self.grading;
        let emulator = emulation.prepare(course, Trust::Trusted)?;
        let runner = emulation.runner(&emulator, *seed);
        let conditions = Conditions::of(course, catalog, &runner)?;
        let (outcomes, warnings) = match self.source.build(course, Optimisation::Graded)? {
            Ok(kernel) => {
                announce_conditions(&*kernel, &runner);
                let first = Failures::load(out.path()).filter(|_| self.watch).unwrap_or_default();
                (Ok(self.run_tests(&runner, &*kernel, tests, &first)?), kernel.warnings())
            }
            Err(message) => (Err(message), Vec::new()),
        };

        let mut graded = Graded::new(catalog, tests, &conditions, outcomes);
        graded.report.warnings = warnings.len();
        graded.publish(out, &self.format)?;
        let (report, out) = (&graded.report, out.path());
        let kernel = self.source.kernel.as_ref().map(std::path::absolute).transpose()?;
        Failures::update(out, report, &FailureContext { boot: conditions.options.boot, kernel })?;
        let rerun =
            |test: &TestRecord| rerun_command(test, &catalog.project, &runner, &self.source, root);
        self.show_verdicts(report, catalog, rerun);
        console::remarks(&report.tests);
        changes::announce(out, report)?;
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
                "There are {more} more tests, for the bugs that these miss: {} check --suite all{}",
                terminal::invocation(),
                catalog.project.flag().map_or(String::new(), |flag| format!(" {flag}"))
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

    fn show_verdicts(
        &self,
        report: &Report,
        catalog: &Catalog,
        rerun: impl Fn(&TestRecord) -> String,
    ) {
        if report.build_error.is_some() {
            return say!("{}", report.summary());
        }
        let is_named = |test: &TestRecord| {
            let names = self.filters.iter().filter_map(|filter| catalog.find(filter).ok());
            !self.failed && names.into_iter().any(|named| named.path == test.path)
        };
        let is_wanted =
            |test: &TestRecord| self.explain_all || test.lacks_verdict() || is_named(test);
        let more = "To see another in full, give `check` its name. `--explain-all` shows them all.";
        let explain =
            || console::start_here(&triage::groups(report, catalog), is_wanted, &rerun, more);
        // A person sees only the last screen, and a script looks there for Pintos's closing line.
        let is_for_a_person = std::io::stdout().is_terminal() && report.failed > 0;
        if !is_for_a_person {
            explain();
        }
        report.tests.iter().for_each(console::verdict_line);
        if is_for_a_person {
            say!("");
            explain();
        }
        say!("{}", report.summary());
    }

    /// Those that are named in `first` run before the others, and their verdicts are shown at once.
    fn run_tests(
        &self,
        runner: &Runner,
        kernel: &dyn Kernel,
        tests: &[&Test],
        first: &Failures,
    ) -> Result<Vec<Outcome>> {
        let run = |tests: &[&Test]| {
            let progress = terminal::progress(tests.len());
            runner.run_all(kernel, tests, self.jobs.count(), |test| {
                progress.set_message(test.name.clone());
                progress.inc(1);
            })
        };
        let is_early = |test: &&Test| first.0.contains_key(&test.name);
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
    fn catalog(&self, course: &dyn Course) -> Result<Catalog> {
        let filters = &self.filters;
        self.grading.emulation.setup.require_for_catalog(course)?;
        let catalog = course.catalog(self.grading.suite)?;
        if catalog.select(filters).is_ok() {
            return Ok(catalog);
        }
        course.every_test()?.select(filters)?;
        let wider = course.catalog(Some(self.grading.suite.unwrap_or(Suite::All)))?;
        wider
            .select(filters)
            .context("that test is hidden, or in another suite; try `--suite all`, or `run`")?;
        Ok(wider)
    }
}
