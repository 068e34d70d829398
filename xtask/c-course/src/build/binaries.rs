//! What a build leaves, kept apart from the folder that the next build changes.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Result, ensure};
use fs_err as fs;
use tempfile::TempDir;

use course::debug_info::{self, Layout};
use course::{Boot, Built, Test, Transfer, Warning, blame};
use emulator::Standbys;
use host::files;
use host::scratch::Scratch;

use super::make::Make;
use super::toolchain::Toolchain;
use super::{errors, loader, own_programs, warnings};
use crate::diagnose::symbols::Symbols;
use crate::dialect::Dialect;
use crate::hooks::state::State;
use crate::hooks::variant::Variant;
use crate::hooks::{bios, fit};
use crate::tree::listing::Listing;
use crate::tree::sources::Sources;

/// Copies of the built files that boots put on disks, by their paths in the build folder.
pub type Programs = BTreeMap<String, PathBuf>;

pub struct Binaries {
    pub elf: PathBuf,
    pub symbols: Symbols,
    pub programs: Programs,
    /// The same for the student's own, once a boot has needed them.
    pub own_programs: OnceLock<Programs>,
    /// The program that runs scripts, once a test has needed it.
    pub interpreter: OnceLock<Vec<u8>>,
    /// The flags that were added, and why.
    pub remarks: String,
    pub warnings: Vec<Warning>,
    thread_layout: OnceLock<Option<Layout>>,
    pub loader: Vec<u8>,
    pub image: Vec<u8>,
    pub bios: PathBuf,
    pub dialect: &'static Dialect,
    /// Where the image has the hooks' state, if it has the hooks.
    pub state_offset: Option<usize>,
    pub has_disk_hook: bool,
    /// Whether every boot with disks gets swap space, though its command gives none.
    pub needs_swap: bool,
    pub standbys: Standbys,
    /// For the machines' memory files, which some shared folders cannot map.
    pub boots: TempDir,
    scratch: Scratch,
}

impl Binaries {
    /// With `programs`, those are used and only the kernel is built.
    pub fn build(
        tree: &Sources,
        tools: &Toolchain,
        listing: &Listing,
        variant: Variant,
        programs: Option<&Programs>,
    ) -> Result<Built<Self>> {
        let _lock = tree.stage()?;
        let folder = tree.build_folder();
        let mut put_files = listing.put_files();
        put_files
            .retain(|name| programs.is_none() && !name.starts_with("..") && !name.starts_with('/'));
        let unbuildable = if programs.is_none() { listing.unbuildable() } else { Vec::new() };
        let driver = fit::disk_driver(tree).filter(|_| listing.boots().any(Boot::has_disks));
        let make = Make {
            tree,
            tools,
            folder: &folder,
            put_files: &put_files,
            unbuildable,
            driver,
            variant,
        };
        let finished = blame::run(&make)?;
        let mut remarks: String =
            tools.remarks.iter().map(|remark| format!("{remark}\n")).collect();
        if !finished.status.success() {
            return Ok(Err(remarks + &errors::explain(tree, &finished.output)));
        }

        let image = fs::read(folder.join("kernel.bin"))?;
        if let Some(limit) = loader::passed_limit(&folder)? {
            let kib = limit / 1024;
            return Ok(Err(format!(
                "kernel.bin is over the {kib} KiB that the loader reads. {}",
                errors::largest_symbols(&folder)
            )));
        }
        let scratch = tree.scratch()?;
        let keep = |name: &str| {
            let copy = scratch.path().join(name);
            files::write(&copy, fs::read(folder.join(name))?).map(|()| copy)
        };
        let (elf, state_offset) = (keep("kernel.o")?, State::offset_in(&image));
        ensure!(
            state_offset.is_some() || variant == Variant::Plain,
            "Adzuki's hooks do not fit this kernel, so it has only its own tests; run it without a seed, a trace or the extended suite"
        );
        let mut programs = programs.cloned().unwrap_or_default();
        for &name in &put_files {
            programs.insert(name.to_owned(), keep(name)?);
        }
        remarks += &make.remarks();
        Ok(Ok(Self {
            symbols: Symbols::read(&elf)?,
            elf,
            programs,
            interpreter: OnceLock::new(),
            own_programs: OnceLock::new(),
            remarks,
            warnings: warnings::read(&folder),
            thread_layout: OnceLock::new(),
            loader: loader::first_sector(&folder.join("loader.bin"))?,
            image,
            bios: bios::build(tools, scratch.path())?,
            dialect: tree.dialect,
            state_offset,
            has_disk_hook: driver.is_some() && state_offset.is_some(),
            needs_swap: false,
            standbys: Standbys::default(),
            boots: tempfile::tempdir()?,
            scratch,
        }))
    }

    /// Of `struct thread`, which students change.
    pub fn thread_layout(&self) -> Option<&Layout> {
        self.thread_layout
            .get_or_init(|| debug_info::with(&self.elf, |info| info.layout_of("thread"))?)
            .as_ref()
    }

    /// The files that `test` puts on a disk and that are built here, by their names in the test's folder.
    pub fn files_for<'a>(
        &self,
        test: &'a Test,
        tree: &Sources,
        tools: &Toolchain,
    ) -> Result<Vec<(&'a Transfer, PathBuf)>> {
        let puts: Vec<_> = test.boots().flat_map(|boot| &boot.puts).collect();
        let own: Vec<_> =
            puts.iter().copied().filter(|put| own_programs::source_of(put).is_some()).collect();
        if !own.is_empty() && self.own_programs.get().is_none() {
            let built = own_programs::build(tree, tools, &own, self.scratch.path())?;
            self.own_programs.get_or_init(|| built);
        }
        let file_of = |put: &Transfer| {
            self.all_programs().find(|(name, _)| **name == put.host).map(|(_, file)| file.clone())
        };
        Ok(puts.into_iter().filter_map(|put| Some((put, file_of(put)?))).collect())
    }

    fn all_programs(&self) -> impl Iterator<Item = (&String, &PathBuf)> {
        self.own_programs.get().into_iter().flatten().chain(&self.programs)
    }

    /// The program that a thread is named after, with its file. A name may be cut short, or have arguments.
    pub fn program_called(&self, thread: &str) -> Option<(&str, PathBuf)> {
        const LONGEST_NAME: usize = 15;
        let wanted = thread.split_whitespace().next()?;
        let mut programs = self
            .all_programs()
            .filter_map(|(_, file)| Some((file.file_name()?.to_str()?, file.clone())));
        programs.find(|(name, _)| {
            *name == wanted || (wanted.len() == LONGEST_NAME && name.starts_with(wanted))
        })
    }
}
