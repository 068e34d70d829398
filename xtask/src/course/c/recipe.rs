//! Follows a test's recipe, step by step, in a folder of its own.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};

use super::boot::{Booted, Booter};
use super::build::Binaries;
use super::catalog::{Listing, Recipe};
use super::script::Step;
use super::sources::Sources;
use super::{checker, hints, media, toolchain};
use crate::course::runner::{Observer, Outcome, Runner};
use crate::host::scratch::Scratch;
use crate::host::{files, text};
use crate::judge::catalog::Test;
use crate::judge::transcript::without_trace;

pub(super) struct Recipes<'a> {
    sources: &'a Sources,
    listing: &'a Listing,
    /// As for [`Booter`].
    imitates_simulator: bool,
    /// For each recipe. A test that builds on another's disk takes up where that one left off.
    unfinished: Vec<Mutex<Option<Progress>>>,
}

struct Progress {
    seed: Option<u64>,
    folder: Scratch,
    next_step: usize,
    /// Those that nobody has asked for yet, by their tests' paths.
    outcomes: HashMap<String, Outcome>,
}

impl<'a> Recipes<'a> {
    pub fn new(sources: &'a Sources, listing: &'a Listing) -> Self {
        let unfinished = listing.recipes.iter().map(|_| Mutex::default()).collect();
        Self { sources, listing, imitates_simulator: false, unfinished }
    }

    pub fn imitating_simulator(self) -> Self {
        Self { imitates_simulator: true, ..self }
    }

    pub fn run(
        &self,
        binaries: &Binaries,
        runner: &Runner,
        test: &Test,
        mut observer: Observer,
    ) -> Result<Outcome> {
        let place = self.listing.place(test)?;
        let recipe = &self.listing.recipes[place.recipe];
        let mut unshared = None;
        let mut shared = (recipe.tests.len() > 1)
            .then(|| self.unfinished[place.recipe].lock().unwrap_or_else(PoisonError::into_inner));
        let kept = shared.as_deref_mut().unwrap_or(&mut unshared);
        let is_of_use = |progress: &Progress| {
            progress.seed == runner.seed
                && (progress.next_step <= place.boot || progress.outcomes.contains_key(&test.path))
        };
        let mut progress = kept
            .take()
            .filter(is_of_use)
            .map_or_else(|| self.begin(binaries, recipe, runner), Ok)?;

        let (mut gdb, mut booted) = (observer.gdb.take(), Booted::default());
        while progress.next_step <= place.last_step {
            let (index, folder) = (progress.next_step, progress.folder.path());
            observer.gdb = gdb.take_if(|_| index == place.boot);
            booted = self
                .take_step(binaries, &recipe.steps[index], folder, runner, &mut observer)?
                .unwrap_or(booted);
            for due in &recipe.tests {
                if self.listing.place(due)?.last_step == index {
                    let outcome = self.judge(due, folder, &booted.fatal_faults, runner)?;
                    progress.outcomes.insert(due.path.clone(), outcome);
                }
            }
            progress.next_step += 1;
        }
        let mut outcome =
            progress.outcomes.remove(&test.path).context("the recipe gave no outcome")?;
        if observer.trace {
            outcome.log = booted.log;
        }
        let is_last = recipe.tests.last().is_some_and(|last| last.path == test.path);
        *kept = Some(progress).filter(|progress| !is_last || !progress.outcomes.is_empty());
        Ok(outcome)
    }

    fn begin(&self, binaries: &Binaries, recipe: &Recipe, runner: &Runner) -> Result<Progress> {
        let folder = self.sources.work_folder()?;
        for name in recipe.boots().flat_map(|boot| &boot.puts).map(|put| &put.host) {
            if let Some(file) = binaries.programs.get(name) {
                files::link_in_new_folder(file, &folder.path().join(name))?;
            }
        }
        Ok(Progress { seed: runner.seed, folder, next_step: 0, outcomes: HashMap::new() })
    }

    fn take_step(
        &self,
        binaries: &Binaries,
        step: &Step,
        folder: &Path,
        runner: &Runner,
        observer: &mut Observer,
    ) -> Result<Option<Booted>> {
        match step {
            Step::Boot(boot) => {
                let boot = &if binaries.needs_swap { boot.with_swap() } else { (**boot).clone() };
                let simulator = self.listing.simulator(boot);
                let booted = Booter {
                    binaries,
                    runner,
                    boot,
                    simulator,
                    imitates_simulator: self.imitates_simulator,
                    folder,
                    programs: "",
                    is_traced: observer.trace,
                }
                .run(observer)?;
                let printed =
                    if observer.trace { &without_trace(&booted.log) } else { &booted.log };
                boot.log.iter().try_for_each(|log| files::write(&folder.join(log), printed))?;
                return Ok(Some(booted));
            }
            Step::MakeDisk { file, kind, size } => {
                media::empty_disk(*kind, *size).save(&folder.join(file))?
            }
            Step::Remove(names) => {
                names.iter().try_for_each(|name| files::remove(&folder.join(name)))?
            }
            Step::Shell(line) => {
                let finished = toolchain::shell(line, folder)?;
                // A filter that lets nothing through says so, and that is the kernel's doing.
                let is_done = finished.status.success()
                    || (finished.status.code() == Some(1) && finished.output.is_empty());
                ensure!(
                    is_done,
                    "the Makefile's command `{line}` failed ({}):\n{}",
                    finished.status,
                    finished.output
                );
            }
        }
        Ok(None)
    }

    fn judge(
        &self,
        test: &Test,
        folder: &Path,
        fatal_faults: &[(String, String)],
        runner: &Runner,
    ) -> Result<Outcome> {
        let log = text::read_log(&folder.join(format!("{}.output", test.path)))?;
        let mut verdict =
            checker::judge(self.sources, self.listing, test, &log, folder, runner.timeout)?;
        let boot = self.listing.boot_of(test)?;
        verdict.failure = verdict
            .failure
            .map(|failure| hints::with_programs(failure, &log, boot.subject(), fatal_faults));
        let got = boot
            .gets
            .iter()
            .filter(|get| get.host.starts_with("tests/") && !get.host.contains(".."));
        let files = got
            .filter_map(|get| Some((get.host.clone(), files::read(&folder.join(&get.host)).ok()?)))
            .collect();
        Ok(Outcome { log, verdict, files })
    }
}
