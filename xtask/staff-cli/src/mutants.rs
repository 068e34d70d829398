//! `mutants`: shows that the tests fail wrong kernels, and pass right ones.

mod cargo_mutants;
mod mechanical;
mod planted;
mod runner;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use cargo_mutants::CargoMutants;
use clap::Args;
use colored::Colorize;
use mechanical::Mutations;
use planted::Mutant;
use runner::MutantRunner;

use cli::Exit;
use cli::options::{Emulation, Jobs};
use course::{Catalog, Course, FIRST_PROJECT, Suite, Test};
use emulator::Trust;
use host::parallel;
use judge::score;
use rust_course::Workspace;
use terminal::{say, text};

#[derive(Args)]
pub struct Mutants {
    /// Names or globs of planted bugs [default: all]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Stop at the first test that catches each bug
    #[arg(long)]
    quick: bool,
    /// For each bug, show what `check --suite all` would explain first
    #[arg(long, conflicts_with_all = ["quick", "mechanical"])]
    explain: bool,
    /// Instead, try the mutations that cargo-mutants lists for one project's code. A NAME is then any part of one's name
    #[arg(long)]
    mechanical: bool,
    /// Vary the tests by this number
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
}

impl Mutants {
    /// With no `project`, planted bugs are tried in every project, and mechanical ones in the first.
    pub fn run(self, workspace: &Workspace, project: Option<&str>) -> Result<Exit> {
        let folder = workspace.staff_path("mutants", "mutants")?;
        let project = project.or(self.mechanical.then_some(FIRST_PROJECT));
        let is_chosen = |name: &str| project.is_none_or(|project| project == name);
        let projects: Vec<_> =
            workspace.at_each_project().filter(|at| is_chosen(&at.project().name)).collect();
        let first = projects
            .first()
            .with_context(|| format!("there is no project `{}`", project.unwrap_or_default()))?;
        if self.mechanical {
            return self.mutate(first);
        }

        let mut mutants = planted::load_all(&folder)?;
        mutants.retain(|mutant| is_chosen(mutant.project()));
        let (mutants, reference) = (self.select(mutants)?, workspace.own_kernel()?);
        mutants.iter().try_for_each(|mutant| mutant.plant(&reference).map(drop))?;
        let mut exit = Exit::Passed;
        for at in &projects {
            let name = at.project().name;
            let own: Vec<_> = mutants.iter().filter(|mutant| mutant.project() == name).collect();
            if !own.is_empty() {
                exit = exit.max(self.with_runner(at, &[], |runner| match self.explain {
                    true => self.show_explanations(runner, &own),
                    false => self.plant(runner, &own),
                })?);
            }
        }
        Ok(exit)
    }

    fn mutate(&self, workspace: &Workspace) -> Result<Exit> {
        self.emulation.setup.require(&[&CargoMutants])?;
        let mut mutations = Mutations::list(workspace, &self.filters)?;
        let own = workspace.project().name;
        // The calls of the last two projects are served by the second one's code.
        let runs_its_code = |name: &str| name == own || own == "userprog" && name != FIRST_PROJECT;
        let mut tried = Vec::new();
        for at in workspace.at_each_project().filter(|at| runs_its_code(&at.project().name)) {
            let test = |runner: &MutantRunner| {
                mutations.test(runner, self.jobs.count()).map(|()| Exit::Passed)
            };
            if self.with_runner(&at, &tried, test)? != Exit::Passed {
                return Ok(Exit::Failed);
            }
            if !mutations.have_survivors() {
                break;
            }
            tried.extend(at.every_test()?.tests.into_iter().map(|test| test.path));
        }
        Ok(Exit::passed_if(mutations.report()))
    }

    /// Does `work` only if the correct kernels pass. `left_out` has the paths of tests.
    fn with_runner(
        &self,
        workspace: &Workspace,
        left_out: &[String],
        work: impl FnOnce(&MutantRunner) -> Result<Exit>,
    ) -> Result<Exit> {
        say!("{}", format!("Project {}", workspace.project().name).bold());
        let (catalog, stock) = (workspace.every_test()?, workspace.catalog(Some(Suite::Stock))?);
        let emulator = self.emulation.prepare(workspace, Trust::Trusted)?;
        let mut tests: Vec<_> =
            catalog.tests.iter().filter(|test| !left_out.contains(&test.path)).collect();
        // `--quick` wants the likeliest and cheapest tests first.
        tests.sort_by_key(|test| {
            (!test.is_generated(), stock.find(&test.name).is_ok(), test.budget())
        });
        let runner =
            MutantRunner::new(workspace, self.emulation.runner(&emulator, self.seed), tests)?;
        if !runner.correct_kernels_pass(self.jobs.count())? {
            return Ok(Exit::Failed);
        }
        work(&runner)
    }

    fn plant(&self, runner: &MutantRunner, mutants: &[&Mutant]) -> Result<Exit> {
        let (reference, stock) =
            (runner.workspace.own_kernel()?, runner.workspace.catalog(Some(Suite::Stock))?);
        let whole = runner.workspace.catalog(Some(Suite::All))?;
        let is_stock = |test: &Test| stock.find(&test.name).is_ok();
        let progress = terminal::progress(mutants.len());
        let catches = parallel::map(mutants, self.jobs.count(), |mutant, worker| {
            let caught_by = runner
                .run_compilable(&mutant.plant(&reference)?, worker, self.quick)
                .map(|results| results.failed);
            progress.inc(1);
            caught_by.with_context(|| format!("the planted bug `{}`", mutant.name))
        })?;
        drop(progress);
        for (mutant, tests) in mutants.iter().zip(&catches) {
            let word = if tests.is_empty() { "MISSED".red().bold() } else { "caught".green() };
            say!("{word} {}: {}", mutant.name.bold(), mutant.bug);
            if !self.quick {
                say!("    costs:    {:.1}% of `--suite all`", cost(tests, &whole));
            }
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
        self.show_totals(mutants, &catches, is_stock);
        Ok(Exit::passed_if(catches.iter().all(|tests| !tests.is_empty())))
    }

    fn show_explanations(&self, runner: &MutantRunner, mutants: &[&Mutant]) -> Result<Exit> {
        let reference = runner.workspace.own_kernel()?;
        let failures = parallel::map(mutants, self.jobs.count(), |mutant, worker| {
            runner.first_failure(&mutant.plant(&reference)?, worker)
        })?;
        for (mutant, failure) in mutants.iter().zip(&failures) {
            let word = if failure.is_none() { "MISSED".red().bold() } else { "caught".green() };
            say!("{word} {}: {}", mutant.name.bold(), mutant.bug);
            failure.iter().for_each(|test| report::console::explain(&test.path, test, None));
        }
        Ok(Exit::passed_if(failures.iter().all(Option::is_some)))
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
        mutants: &[&Mutant],
        catches: &[Vec<&Test>],
        is_stock: impl Fn(&Test) -> bool,
    ) {
        // By topic: planted, then caught by the stock suite, the generated test, and all tests.
        let mut totals = BTreeMap::<&str, [usize; 4]>::new();
        let mut all = [0; 4];
        for (mutant, tests) in mutants.iter().zip(catches) {
            let by_programs = tests.iter().any(|test| test.is_generated());
            let marks =
                [true, tests.iter().any(|test| is_stock(test)), by_programs, !tests.is_empty()];
            for row in [totals.entry(text::file_name(&mutant.topic)).or_default(), &mut all] {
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

/// The percentage that a kernel loses by failing these tests.
fn cost(failed: &[&Test], catalog: &Catalog) -> f64 {
    let lost_in = |section: &judge::rubric::Section| {
        let has_failed = |name: &str| failed.iter().any(|test| test.path == section.path_of(name));
        let lost = section.tests().filter(|(name, _)| has_failed(name)).map(|(_, points)| points);
        score::section_percent(lost.sum(), section.points(), section.weight)
    };
    catalog.sections.iter().map(lost_in).sum()
}
