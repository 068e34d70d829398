//! A built C kernel, in whichever variants its tests turn out to need.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Result, anyhow};

use super::boot::{BOOT_ALLOWANCE, Booter, may_preload};
use super::build::Binaries;
use super::catalog::Listing;
use super::extended::Extended;
use super::recipe::Recipes;
use super::script::Boot;
use super::sources::Sources;
use super::toolchain::Toolchain;
use super::variant::Variant;
use super::{checker, control, hints, hooks};
use crate::course::Built;
use crate::course::runner::{Kernel, Observer, Outcome, Runner};
use crate::emulator::{Machine, Medium, Preloaded, Run, Simulator, disk};
use crate::host::files::FileSet;
use crate::host::text;
use crate::judge::catalog::Test;
use crate::judge::verdict::Verdict;

/// What the course provides, whoever wrote the kernel.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub sources: &'a Sources,
    pub tools: &'a Toolchain,
    pub listing: &'a Listing,
    pub extended: Option<&'a Extended>,
}

type Builder<'a> = Box<dyn Fn(Variant) -> Result<Built<Binaries>> + Sync + 'a>;

pub(super) struct CKernel<'a> {
    setting: Setting<'a>,
    /// For the tree's own tests.
    binaries: Arc<Binaries>,
    others: Mutex<HashMap<Variant, Arc<Binaries>>>,
    /// The control's disk, once it has been needed.
    control: OnceLock<Vec<u8>>,
    /// As for `run` and `stress`, whose verdicts are those of the seeded runs.
    is_built_for_seeds: bool,
    recipes: Recipes<'a>,
    seeded_recipes: Recipes<'a>,
    builder: Builder<'a>,
}

impl Kernel for CKernel<'_> {
    fn elf(&self) -> &Path {
        &self.binaries.elf
    }

    fn elf_for(&self, test: &Test, is_traced: bool) -> Result<PathBuf> {
        Ok(self.binaries_for(test, is_traced)?.elf.clone())
    }

    fn remarks(&self) -> String {
        self.binaries.remarks.clone()
    }

    fn conditions(&self, runner: &Runner) -> Option<String> {
        let has_disks = self.setting.listing.boots().any(|boot| boot.has_disks());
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
            ["misc/gdb-macros", "utils/gdb-macros"].map(|name| self.setting.sources.src.join(name));
        let macros = macros
            .iter()
            .find(|file| file.is_file())
            .map(|file| format!("source {}", file.display()));
        let program =
            self.setting.listing.boot_of(test).ok().and_then(|boot| self.program(boot.subject()));
        let program = program
            .map(|file| format!("with confirm off -- add-symbol-file {}", text::quoted(file)));
        macros.into_iter().chain(program).collect()
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let bytes = match self.control.get() {
            Some(bytes) => bytes.clone(),
            None => control::build(self.setting.sources, self.setting.tools)?,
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

    fn run(&self, runner: &Runner, test: &Test, observer: Observer) -> Result<Outcome> {
        if let Some(why) = self.setting.listing.obstacle(test) {
            return Ok(Outcome {
                log: String::new(),
                verdict: Verdict::none(why),
                files: FileSet::new(),
            });
        }
        let binaries = &*self.binaries_for(test, observer.trace)?;
        let Some(boot) = self.extended_boot(test) else {
            return self.run_own(binaries, runner, test, observer);
        };
        let mut outcome = runner.judge_boots(test, observer, |programs, mut observer| {
            let (simulator, folder) = (self.setting.listing.simulator(boot), binaries.boots.path());
            let is_traced = observer.trace;
            let booter = Booter {
                binaries,
                runner,
                boot,
                simulator,
                imitates_simulator: false,
                folder,
                programs,
                is_traced,
            };
            Ok(booter.run(&mut observer)?.log)
        })?;
        let explain = |failure| hints::with_one_stack(hints::with_cause(failure, &outcome.log));
        outcome.verdict.failure = outcome.verdict.failure.take().map(explain);
        Ok(outcome)
    }
}

impl<'a> CKernel<'a> {
    /// Builds `variant` now, and any other when a test needs it.
    pub fn build(
        setting: Setting<'a>,
        variant: Variant,
        builder: impl Fn(Variant) -> Result<Built<Binaries>> + Sync + 'a,
    ) -> Result<Built<Box<dyn Kernel + 'a>>> {
        Ok(builder(variant)?.map(|binaries| {
            Box::new(Self {
                setting,
                binaries: Arc::new(binaries),
                others: Mutex::default(),
                control: OnceLock::new(),
                recipes: Recipes::new(setting.sources, setting.listing),
                seeded_recipes: Recipes::new(setting.sources, setting.listing),
                is_built_for_seeds: variant == Variant::Seeded,
                builder: Box::new(builder),
            }) as _
        }))
    }

    /// Pintos's tests count on whole ticks, so a right kernel may fail one when a seed shortens those.
    /// Where points are at stake, the seeded run only gives a remark.
    fn run_own(
        &self,
        binaries: &Binaries,
        runner: &Runner,
        test: &Test,
        observer: Observer,
    ) -> Result<Outcome> {
        let Some(seed) = runner.seed.filter(|_| !self.is_built_for_seeds) else {
            return self.run_fairly(binaries, runner, test, observer);
        };
        let mut outcome =
            self.run_fairly(binaries, &Runner { seed: None, ..*runner }, test, observer)?;
        if outcome.verdict.failure.is_none() && binaries.settings_offset.is_some() {
            let seeded = self.variant(Variant::Seeded)?;
            let again =
                self.seeded_recipes.run(&seeded, runner, test, Observer::lines(&mut |_| {}))?;
            outcome.verdict.remarks.extend(again.verdict.failure.map(|failure| {
                format!(
                    "it fails when seed {seed} moves the ticks, which may be a race. {} To see it: adzuki run {} --project {} --seed {seed}",
                    failure.summary(), text::quoted(&test.name), text::quoted(&self.setting.sources.project)
                )
            }));
        }
        Ok(outcome)
    }

    /// Some kernels pass or just miss a tolerance by the luck of where ticks fall. One whose course
    /// uses Bochs may count on that speed, so after a near miss it gets a second try at it.
    fn run_fairly(
        &self,
        binaries: &Binaries,
        runner: &Runner,
        test: &Test,
        observer: Observer,
    ) -> Result<Outcome> {
        let Setting { sources, listing, .. } = self.setting;
        let is_plain = observer.gdb.is_none() && !observer.trace && runner.seed.is_none();
        let first = self.recipes.run(binaries, runner, test, observer)?;
        if !(is_plain
            && first.verdict.failure.as_ref().is_some_and(checker::is_near_miss)
            && runner.emulator.simulator == Simulator::Qemu
            && listing.simulator(listing.boot_of(test)?) == Simulator::Bochs)
        {
            return Ok(first);
        }
        let slow = Recipes::new(sources, listing).imitating_simulator();
        let mut second = slow.run(binaries, runner, test, Observer::lines(&mut |_| {}))?;
        second.verdict.remarks.push(
            "it passes at Bochs's speed, but just misses the tolerance on a faster processor. Look \
             for threads that wait longer than their priorities call for."
                .into(),
        );
        Ok(if second.verdict.failure.is_none() { second } else { first })
    }

    fn extended_boot(&self, test: &Test) -> Option<&'a Boot> {
        self.setting.extended?.boot_of(test)
    }

    fn binaries_for(&self, test: &Test, is_traced: bool) -> Result<Arc<Binaries>> {
        match (is_traced, self.extended_boot(test)) {
            (true, _) => self.variant(Variant::Traced),
            (false, Some(_)) => self.variant(Variant::Programs),
            (false, None) => Ok(self.binaries.clone()),
        }
    }

    fn variant(&self, variant: Variant) -> Result<Arc<Binaries>> {
        let mut others = self.others.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(binaries) = others.get(&variant) {
            return Ok(binaries.clone());
        }
        let binaries = (self.builder)(variant)?.map_err(|messages| {
            anyhow!(
                "the kernel builds, but not with Adzuki's code for traces and the extended suite, which \
                 needs Pintos's thread functions as they were given out. `--suite stock` still works.\n{messages}"
            )
        })?;
        Ok(others.entry(variant).or_insert(Arc::new(binaries)).clone())
    }
}
