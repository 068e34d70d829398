//! `mutants`: shows that the tests fail wrong kernels, and pass right ones.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use colored::Colorize;

use super::Exit;
use super::options::{Emulation, Jobs};
use crate::course::runner::Runner;
use crate::course::rust::build::Builder;
use crate::course::rust::mutant::{self, Mutant};
use crate::course::rust::{Workspace, kernel_sources};
use crate::course::{Course, Optimisation};
use crate::host::files::FileSet;
use crate::host::parallel;
use crate::host::terminal::{self, say};
use crate::judge::catalog::{Suite, Test};

#[derive(Args)]
pub struct Mutants {
    /// Names or globs of planted bugs [default: all]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Stop at the first test that catches each bug
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
}

struct Trial<'a> {
    workspace: &'a Workspace,
    builder: Builder<'a>,
    runner: Runner<'a>,
    tests: Vec<&'a Test>,
    scratch: tempfile::TempDir,
}

impl Mutants {
    pub fn run(self, workspace: &Workspace) -> Result<Exit> {
        let mutants =
            self.select(mutant::load_all(&workspace.staff_path("mutants", "mutants")?)?)?;
        let reference = workspace.own_kernel()?;
        mutants.iter().try_for_each(|mutant| mutant.plant(&reference).map(drop))?;

        let (catalog, stock) = (workspace.every_test()?, workspace.catalog(Some(Suite::Stock))?);
        let is_stock = |test: &Test| stock.find(&test.name).is_ok();
        let emulator = self.emulation.prepare(workspace)?;
        let mut tests: Vec<_> = catalog.tests.iter().collect();
        // `--quick` wants the likeliest and cheapest tests first.
        tests.sort_by_key(|test| {
            (test.expectation.programs.is_none(), is_stock(test), test.expectation.boot.budget)
        });
        let trial = Trial {
            workspace,
            builder: Builder::new(workspace, Optimisation::Graded)?,
            runner: Runner { explain: false, ..self.emulation.runner(&emulator, None) },
            tests,
            scratch: workspace.scratch()?,
        };
        if !trial.correct_kernels_pass(self.jobs.count())? {
            return Ok(Exit::Failed);
        }

        let progress = terminal::progress(mutants.len());
        let catches = parallel::map(&mutants, self.jobs.count(), |mutant, worker| {
            let caught_by = trial.failing_tests(&mutant.plant(&reference)?, worker, self.quick);
            progress.inc(1);
            caught_by.with_context(|| format!("the planted bug `{}`", mutant.name))
        })?;
        drop(progress);
        for (mutant, tests) in mutants.iter().zip(&catches) {
            let word = if tests.is_empty() { "MISSED".red().bold() } else { "caught".green() };
            say!("{word} {}: {}", mutant.name.bold(), mutant.bug);
            for (suite, in_stock) in [("stock:   ", true), ("extended:", false)] {
                let names: Vec<_> = tests
                    .iter()
                    .filter(|test| is_stock(test) == in_stock)
                    .map(|test| &*test.name)
                    .collect();
                if !names.is_empty() {
                    say!("    {suite} {}", names.join(" "));
                }
            }
        }
        self.show_totals(&mutants, &catches, is_stock);
        Ok(Exit::passed_if(catches.iter().all(|tests| !tests.is_empty())))
    }

    fn select(&self, mut mutants: Vec<Mutant>) -> Result<Vec<Mutant>> {
        let mut globs = Vec::new();
        for filter in &self.filters {
            let glob = globset::Glob::new(filter)?.compile_matcher();
            ensure!(
                mutants.iter().any(|mutant| glob.is_match(&mutant.name)),
                "no planted bug matches `{filter}`"
            );
            globs.push(glob);
        }
        mutants.retain(|mutant| {
            globs.is_empty() || globs.iter().any(|glob| glob.is_match(&mutant.name))
        });
        ensure!(!mutants.is_empty(), "staff/mutants describes no bugs");
        Ok(mutants)
    }

    fn show_totals(
        &self,
        mutants: &[Mutant],
        catches: &[Vec<&Test>],
        is_stock: impl Fn(&Test) -> bool,
    ) {
        // By topic: planted, then caught by the stock suite, the generated test, and all tests.
        let mut totals = BTreeMap::<&str, [usize; 4]>::new();
        let mut all = [0; 4];
        for (mutant, tests) in mutants.iter().zip(catches) {
            let by_programs = tests.iter().any(|test| test.expectation.programs.is_some());
            let marks =
                [true, tests.iter().any(|test| is_stock(test)), by_programs, !tests.is_empty()];
            for row in [totals.entry(&mutant.topic).or_default(), &mut all] {
                row.iter_mut().zip(marks).for_each(|(count, mark)| *count += usize::from(mark));
            }
        }
        say!("");
        if !self.quick {
            say!("{:<12} {:>7} {:>7} {:>9} {:>7}", "topic", "planted", "stock", "generated", "all");
            for (topic, [planted, stock, generated, caught]) in totals {
                say!("{topic:<12} {planted:>7} {stock:>7} {generated:>9} {caught:>7}");
            }
            say!("\nThe stock suite catches {} of {}.", all[1], all[0]);
        }
        say!("All the tests together catch {} of {}.", all[3], all[0]);
    }
}

impl<'a> Trial<'a> {
    /// A catch means nothing unless right kernels pass.
    fn correct_kernels_pass(&self, jobs: usize) -> Result<bool> {
        let kernels = ["kernel/src", "staff/second-kernel/src"];
        let failures = parallel::map(&kernels, jobs, |folder, worker| {
            let sources = kernel_sources(&self.workspace.root.join(folder))?;
            self.failing_tests(&sources, worker, false)
                .with_context(|| format!("the kernel in {folder}"))
        })?;
        for (folder, failed) in kernels.iter().zip(&failures) {
            match failed.first() {
                None => {
                    say!("The correct kernel in {folder} passes all {} tests.", self.tests.len())
                }
                Some(test) => say!(
                    "The correct kernel in {folder} FAILS {} tests, such as {}.",
                    failed.len(),
                    test.name
                ),
            }
        }
        Ok(failures.iter().all(Vec::is_empty))
    }

    fn failing_tests(
        &self,
        sources: &FileSet,
        worker: usize,
        stop_at_first: bool,
    ) -> Result<Vec<&'a Test>> {
        let folder = &self.scratch.path().join(worker.to_string());
        let kernel = self
            .builder
            .build(sources, folder)?
            .map_err(|message| anyhow!("it does not compile:\n{message}"))?;
        let mut failed = Vec::new();
        for &test in &self.tests {
            failed.extend(self.runner.run(&kernel, test)?.verdict.failure.map(|_| test));
            if stop_at_first && !failed.is_empty() {
                break;
            }
        }
        Ok(failed)
    }
}
