//! A built C kernel, in whichever variants its tests turn out to need.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use anyhow::{Result, anyhow};

use course::{Built, Kernel, Observer, Outcome, Runner, Test, WARNINGS_SHOWN, Warning};
use emulator::{Machine, Medium, Preloaded, Run, Simulator, disk};
use host::files;
use judge::failure::Failure;
use judge::verdict::Verdict;
use terminal::text;

use super::boot::may_preload;
use super::bootable::{Build, Environment};
use super::reruns;
use super::speed::BOOT_ALLOWANCE;
use crate::build::binaries::Binaries;
use crate::build::{control, errors};
use crate::diagnose::leaks;
use crate::hooks::bios;
use crate::hooks::variant::Variant;

type Builder<'a> = Box<dyn Fn(Variant) -> Result<Built<Binaries>> + Sync + 'a>;

pub struct CKernel<'a> {
    environment: Environment<'a>,
    /// For the tree's own tests.
    binaries: Arc<Binaries>,
    others: Mutex<HashMap<Variant, Arc<Binaries>>>,
    /// The control's disk, once it has been needed.
    control: OnceLock<Vec<u8>>,
    /// As for `run` and `stress`, whose verdicts are those of the seeded runs.
    is_built_for_seeds: bool,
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
        let (mut remarks, warnings) = (self.binaries.remarks.clone(), &self.binaries.warnings);
        remarks.extend(warnings.iter().take(WARNINGS_SHOWN).map(|warning| format!("{warning}\n")));
        if warnings.len() > WARNINGS_SHOWN {
            remarks += &format!(
                "There are {} more warnings, which `adzuki build` lists.\n",
                warnings.len() - WARNINGS_SHOWN
            );
        }
        remarks
    }

    fn warnings(&self) -> Vec<Warning> {
        self.binaries.warnings.clone()
    }

    fn conditions(&self, runner: &Runner) -> Option<String> {
        let has_disks = self.environment.listing.boots().any(|boot| boot.has_disks());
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

    fn gdb_commands(&self) -> Vec<String> {
        let src = &self.environment.sources.src;
        let macros = ["misc/gdb-macros", "utils/gdb-macros"].map(|name| src.join(name));
        let macros = macros.iter().find(|file| file.is_file());
        let macros = macros.map(|file| format!("source {}", file.display()));
        [format!("directory {}", text::quoted(src))].into_iter().chain(macros).collect()
    }

    fn programs_of(&self, test: &Test) -> Result<Vec<(String, PathBuf)>> {
        let Environment { sources, tools, .. } = self.environment;
        let files = self.binaries.files_for(test, sources, tools)?.into_iter();
        let is_program =
            |file: &Path| files::read_start(file, 4).is_ok_and(|start| start == b"\x7fELF");
        Ok(files
            .filter(|(_, file)| is_program(file))
            .map(|(put, file)| (put.guest.clone(), file))
            .collect())
    }

    fn real_paths(&self, text: &str) -> String {
        errors::with_real_paths(text)
    }

    fn investigate(
        &self,
        runner: &Runner,
        failures: Vec<(&Test, &mut Failure)>,
        jobs: usize,
    ) -> Result<()> {
        if self.binaries.state_offset.is_none() || !may_preload(runner) {
            return Ok(());
        }
        // These builds only add to a message, so one that does not fit the tree is no error.
        let in_variant =
            |variant, work: &mut dyn FnMut(Build) -> Result<()>| match self.variant(variant) {
                Ok(binaries) => work(Build {
                    environment: self.environment,
                    binaries: &binaries,
                    imitates_simulator: false,
                }),
                Err(_) => terminal::stop::check_for_stop(),
            };
        let may_be_races = failures.len() <= reruns::MOST_RACES && runner.seed.is_none();
        let mut leaks_left = reruns::MOST_LEAKS;
        for (test, failure) in failures {
            if leaks::is_suspected(&test.name, failure) && leaks_left > 0 {
                leaks_left -= 1;
                in_variant(Variant::Allocations, &mut |build| {
                    reruns::add_allocations(build, runner, test, failure)
                })?;
            } else if may_be_races && reruns::may_depend_on_timing(test, failure) {
                in_variant(Variant::Seeded, &mut |build| {
                    reruns::add_timings(build, runner, test, failure, jobs)
                })?;
            }
        }
        Ok(())
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let bytes = match self.control.get() {
            Some(bytes) => bytes.clone(),
            None => control::build(self.environment.sources, self.environment.tools)?,
        };
        self.control.get_or_init(|| bytes.clone());
        let medium = match bios::preload(&bytes, &[]).filter(|_| may_preload(runner)) {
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
            architecture: self.binaries.dialect.processor.architecture,
            ..Machine::new(medium, runner.timeout)
        };
        runner.emulator.boot(machine, self.binaries.boots.path(), &mut |_| {})
    }

    fn run(&self, runner: &Runner, tests: &[&Test], observer: Observer) -> Result<Vec<Outcome>> {
        if let Some(why) = tests.iter().find_map(|test| self.environment.listing.obstacle(test)) {
            let not_run = |_| Outcome { verdict: Verdict::none(why), ..Outcome::default() };
            return Ok(tests.iter().map(not_run).collect());
        }
        let binaries = self.binaries_for(tests[0], observer.trace)?;
        let build =
            Build { environment: self.environment, binaries: &binaries, imitates_simulator: false };
        if tests[0].is_scripted() {
            return runner.follow(&build, tests, observer);
        }
        if runner.seed.is_none() || self.is_built_for_seeds {
            return reruns::with_second_try(build, runner, tests, observer);
        }
        let mut outcomes =
            reruns::with_second_try(build, &Runner { seed: None, ..*runner }, tests, observer)?;
        if binaries.state_offset.is_some() && outcomes.iter().any(Outcome::has_passed) {
            let seeded = Build { binaries: &*self.variant(Variant::Seeded)?, ..build };
            reruns::remark_on_races(seeded, runner, tests, &mut outcomes)?;
        }
        Ok(outcomes)
    }
}

impl<'a> CKernel<'a> {
    /// Builds `variant` now, and any other when a test needs it.
    pub fn build(
        environment: Environment<'a>,
        variant: Variant,
        builder: impl Fn(Variant) -> Result<Built<Binaries>> + Sync + 'a,
    ) -> Result<Built<Box<dyn Kernel + 'a>>> {
        Ok(builder(variant)?.map(|binaries| {
            Box::new(Self {
                environment,
                binaries: Arc::new(binaries),
                others: Mutex::default(),
                control: OnceLock::new(),
                is_built_for_seeds: variant == Variant::Seeded,
                builder: Box::new(builder),
            }) as _
        }))
    }

    fn binaries_for(&self, test: &Test, is_traced: bool) -> Result<Arc<Binaries>> {
        match (is_traced, test.runs_programs()) {
            (true, _) => self.variant(Variant::Traced),
            (false, true) => self.variant(Variant::Programs),
            (false, false) => Ok(self.binaries.clone()),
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
