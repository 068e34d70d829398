//! Follows a test's recipe, step by step, in a folder of its own.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::boot::{BOOT_ALLOWANCE, Booter, may_preload};
use super::build::Binaries;
use super::catalog::{Listing, Recipe};
use super::script::Step;
use super::sources::Sources;
use super::toolchain::{self, Toolchain};
use super::{checker, control, hints, hooks, media};
use crate::course::runner::{Kernel, Observer, Outcome, Runner};
use crate::emulator::{Machine, Medium, Preloaded, Run, Simulator, disk};
use crate::host::{files, text};
use crate::judge::catalog::Test;

pub(super) struct CKernel<'a> {
    binaries: Binaries,
    sources: &'a Sources,
    tools: &'a Toolchain,
    listing: &'a Listing,
    /// The control's disk, once it has been needed.
    control: OnceLock<Vec<u8>>,
    /// For each recipe. A test that builds on another's disk takes up where that one left off.
    unfinished: Vec<Mutex<Option<Progress>>>,
}

struct Progress {
    seed: Option<u64>,
    folder: TempDir,
    next_step: usize,
    /// Those that nobody has asked for yet, by their tests' paths.
    outcomes: HashMap<String, Outcome>,
}

impl Kernel for CKernel<'_> {
    fn elf(&self) -> &Path {
        &self.binaries.elf
    }

    fn remarks(&self) -> String {
        self.binaries.remarks.clone()
    }

    fn conditions(&self, runner: &Runner) -> Option<String> {
        let has_disks = self.listing.boots().any(|boot| boot.has_disks());
        let words = match (runner.has_real_disk, self.binaries.has_disk_hook) {
            _ if !has_disks || runner.emulator.simulator == Simulator::Bochs => return None,
            (true, _) => "The disks are QEMU's own, so runs may differ from one another.",
            (false, false) => {
                "The disk driver is not one that Adzuki's controller can serve, so the \
                 disks are QEMU's own and runs may differ. `--bochs` repeats exactly."
            }
            (false, true) => {
                "The tree's disk driver talks to Adzuki's controller, so that runs repeat exactly. \
                 `--real-disk` gives it QEMU's."
            }
        };
        Some(words.into())
    }

    fn program(&self, name: &str) -> Option<PathBuf> {
        self.binaries.program_called(name).map(|(_, file)| file)
    }

    fn gdb_commands(&self, test: &Test) -> Vec<String> {
        let macros =
            ["misc/gdb-macros", "utils/gdb-macros"].map(|name| self.sources.src.join(name));
        let macros = macros
            .iter()
            .find(|file| file.is_file())
            .map(|file| format!("source {}", file.display()));
        let program = self.listing.boot_of(test).ok().and_then(|boot| self.program(boot.subject()));
        let program = program
            .map(|file| format!("with confirm off -- add-symbol-file {}", text::quoted(file)));
        macros.into_iter().chain(program).collect()
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let bytes = match self.control.get() {
            Some(bytes) => bytes.clone(),
            None => control::build(self.sources, self.tools)?,
        };
        self.control.get_or_init(|| bytes.clone());
        let medium = match hooks::preload(&bytes, &[]).filter(|_| may_preload(runner)) {
            Some(parts) => Medium::Preloaded(Preloaded {
                bios: &self.binaries.bios,
                parts,
                reserved_bytes: 0,
                disks: disk::alone(bytes),
            }),
            None => Medium::Disks(disk::alone(bytes)),
        };
        let machine = Machine {
            budget: Some(BOOT_ALLOWANCE),
            is_64_bit: self.binaries.is_64_bit,
            ..Machine::new(medium, runner.timeout)
        };
        runner.emulator.boot(machine, self.binaries.boots.path(), &mut |_| {})
    }

    fn run(&self, runner: &Runner, test: &Test, mut observer: Observer) -> Result<Outcome> {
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
        let mut progress =
            kept.take().filter(is_of_use).map_or_else(|| self.begin(recipe, runner), Ok)?;

        let (mut gdb, mut fatal_faults) = (observer.gdb.take(), Vec::new());
        while progress.next_step <= place.last_step {
            let (index, folder) = (progress.next_step, progress.folder.path());
            observer.gdb = gdb.take_if(|_| index == place.boot);
            fatal_faults = self
                .take_step(&recipe.steps[index], folder, runner, &mut observer)?
                .unwrap_or(fatal_faults);
            for due in &recipe.tests {
                if self.listing.place(due)?.last_step == index {
                    let outcome = self.judge(due, folder, &fatal_faults, runner)?;
                    progress.outcomes.insert(due.path.clone(), outcome);
                }
            }
            progress.next_step += 1;
        }
        let outcome = progress.outcomes.remove(&test.path).context("the recipe gave no outcome")?;
        let is_last = recipe.tests.last().is_some_and(|last| last.path == test.path);
        *kept = Some(progress).filter(|progress| !is_last || !progress.outcomes.is_empty());
        Ok(outcome)
    }
}

impl<'a> CKernel<'a> {
    pub fn new(
        binaries: Binaries,
        sources: &'a Sources,
        tools: &'a Toolchain,
        listing: &'a Listing,
    ) -> Self {
        let unfinished = listing.recipes.iter().map(|_| Mutex::default()).collect();
        Self { binaries, sources, tools, listing, control: OnceLock::new(), unfinished }
    }

    fn begin(&self, recipe: &Recipe, runner: &Runner) -> Result<Progress> {
        let folder = self.sources.work_folder()?;
        for name in recipe.boots().flat_map(|boot| &boot.puts).map(|put| &put.host) {
            if let Some(file) = self.binaries.programs.get(name) {
                files::link_in_new_folder(file, &folder.path().join(name))?;
            }
        }
        Ok(Progress { seed: runner.seed, folder, next_step: 0, outcomes: HashMap::new() })
    }

    /// A boot returns its fatal faults.
    fn take_step(
        &self,
        step: &Step,
        folder: &Path,
        runner: &Runner,
        observer: &mut Observer,
    ) -> Result<Option<Vec<(String, String)>>> {
        match step {
            Step::Boot(boot) => {
                let simulator = self.listing.simulator(boot);
                let booted = Booter { binaries: &self.binaries, runner, boot, simulator, folder }
                    .run(observer)?;
                boot.log.iter().try_for_each(|log| files::write(&folder.join(log), &booted.log))?;
                return Ok(Some(booted.fatal_faults));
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
