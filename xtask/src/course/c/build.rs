//! Builds a tree with its own Makefile, adding the flags that today's compilers make necessary.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::TempDir;

use super::catalog::Listing;
use super::flags::{self, Addition, COMMON_SYMBOLS};
use super::hooks::{self, Settings};
use super::script::Boot;
use super::sources::{Sources, has_partitions};
use super::symbols::Symbols;
use super::toolchain::Toolchain;
use super::variant::{self, Variant};
use super::{control, hints, hook_files};
use crate::course::blame::{self, BuildStep};
use crate::course::{Built, MESSAGE_LIMIT};
use crate::emulator::disk::SECTOR;
use crate::host::files::{self, OrCannot};
use crate::host::process::{self, Finished, Limits};
use crate::host::scratch::Scratch;
use crate::host::text::{self, regex};

/// Several times what gcc needs for any of Pintos's files.
pub(super) const ENOUGH: Limits =
    Limits { cpu_seconds: Some(60), memory_mib: Some(512), file_mib: Some(256) };

/// Few enough that a sandbox's bounds hold them on any machine.
const CONFINED_JOBS: usize = 4;

/// What today's linker needs, so as not to put two segments of a program in one page.
const PROGRAM_LDFLAGS: &str = "-Wl,-z,noseparate-code";

/// Copies of the built files that boots put on disks, by their paths in the build folder.
pub(super) type Programs = BTreeMap<String, PathBuf>;

pub(super) struct Binaries {
    pub elf: PathBuf,
    pub symbols: Symbols,
    pub programs: Programs,
    /// The flags that were added, and why.
    pub remarks: String,
    pub loader: Vec<u8>,
    pub image: Vec<u8>,
    pub bios: PathBuf,
    /// Whether the loader looks for a partition. Older ones read the sectors after their own.
    pub is_partitioned: bool,
    pub is_64_bit: bool,
    /// Where the image takes the hooks' settings, if it has the hooks.
    pub settings_offset: Option<usize>,
    pub has_disk_hook: bool,
    /// Whether every boot with disks gets swap space, though its command gives none.
    pub needs_swap: bool,
    /// For the machines' memory files, which some shared folders cannot map.
    pub boots: TempDir,
    _scratch: Scratch,
}

impl Binaries {
    /// The program that a thread is named after, with its file. A name may be cut short, or have arguments.
    pub fn program_called(&self, thread: &str) -> Option<(&str, PathBuf)> {
        const LONGEST_NAME: usize = 15;
        let wanted = thread.split_whitespace().next()?;
        let mut programs =
            self.programs.iter().map(|(path, file)| (text::file_name(path), file.clone()));
        programs.find(|(name, _)| {
            *name == wanted || (wanted.len() == LONGEST_NAME && name.starts_with(wanted))
        })
    }
}

/// With `programs`, those are used and only the kernel is built.
pub(super) fn build(
    tree: &Sources,
    tools: &Toolchain,
    listing: &Listing,
    variant: Variant,
    programs: Option<&Programs>,
) -> Result<Built<Binaries>> {
    let _lock = tree.stage()?;
    let folder = tree.build_folder();
    let mut put_files = listing.put_files();
    put_files
        .retain(|name| programs.is_none() && !name.starts_with("..") && !name.starts_with('/'));
    let unbuildable = if programs.is_none() { listing.unbuildable() } else { Vec::new() };
    let driver = hooks::plain_driver(tree).filter(|_| listing.boots().any(Boot::has_disks));
    let make =
        Make { tree, tools, folder: &folder, put_files: &put_files, unbuildable, driver, variant };
    let finished = blame::run(&make)?;
    let mut remarks: String = tools.remarks.iter().map(|remark| format!("{remark}\n")).collect();
    if !finished.status.success() {
        let hint = hints::for_build(tree, &finished.output).unwrap_or_default();
        // The linker gives whole paths, which lead into our copy.
        let messages = finished.output.replace(&*folder.join("").to_string_lossy(), "");
        return Ok(Err(remarks + &text::shorten(&messages, MESSAGE_LIMIT) + &hint));
    }

    let is_partitioned = has_partitions(&tree.text_of("threads/loader.h"));
    let image = files::read(&folder.join("kernel.bin"))?;
    if let Some(limit) = passed_loader_limit(&folder)? {
        let kib = limit / 1024;
        return Ok(Err(format!(
            "kernel.bin is over the {kib} KiB that the loader reads; shrink its static data."
        )));
    }
    let scratch = tree.scratch()?;
    let keep = |name: &str| {
        let copy = scratch.path().join(name);
        files::write(&copy, files::read(&folder.join(name))?).map(|()| copy)
    };
    let (elf, settings_offset) = (keep("kernel.o")?, Settings::offset_in(&image));
    ensure!(
        settings_offset.is_some() || variant == Variant::Plain,
        "Adzuki's hooks do not fit this kernel, so it has only its own tests; run it without a seed, a trace or the extended suite"
    );
    let mut programs = programs.cloned().unwrap_or_default();
    for &name in &put_files {
        programs.insert(name.to_owned(), keep(name)?);
    }
    remarks.extend(
        make.additions(make.has_common_symbols()).into_iter().map(|added| added.remark() + "\n"),
    );
    if make.adds_program_flags() {
        remarks += &format!(
            "Added the linker flag `{PROGRAM_LDFLAGS}`: without it, Pintos cannot load today's programs.\n"
        );
    }
    Ok(Ok(Binaries {
        symbols: Symbols::read(&elf)?,
        elf,
        programs,
        remarks,
        loader: first_sector(&folder.join("loader.bin"))?,
        image,
        bios: hooks::build_bios(tools, scratch.path())?,
        is_partitioned,
        is_64_bit: tree.is_64_bit,
        settings_offset,
        has_disk_hook: driver.is_some() && settings_offset.is_some(),
        needs_swap: false,
        boots: tempfile::tempdir().or_cannot("write in", &std::env::temp_dir())?,
        _scratch: scratch,
    }))
}

/// How many bytes the loader reads at most, if the kernel that has been built is larger.
fn passed_loader_limit(folder: &Path) -> Result<Option<usize>> {
    /// cmp $N, %ecx, which Stanford's loader does to the partition's count of sectors.
    const COMPARISON: [u8; 3] = [0x66, 0x81, 0xf9];
    let loader = first_sector(&folder.join("loader.bin"))?;
    let sectors = loader.windows(7).find_map(|code| code.strip_prefix(&COMPARISON)?.first_chunk());
    let limit = sectors.map(|&sectors| u32::from_le_bytes(sectors) as usize * SECTOR);
    let size = files::read(&folder.join("kernel.bin"))?.len();
    Ok(limit.filter(|&limit| (64 * 1024..size).contains(&limit)))
}

/// Some linkers pad an old loader out to 128 MiB, to make room for a note.
fn first_sector(path: &Path) -> Result<Vec<u8>> {
    let sector = files::read_start(path, SECTOR as u64)?;
    ensure!(sector.len() == SECTOR, "{} is shorter than a sector", path.display());
    Ok(sector)
}

struct Make<'a> {
    tree: &'a Sources,
    tools: &'a Toolchain,
    folder: &'a Path,
    /// `make all` does not make every one of these.
    put_files: &'a BTreeSet<&'a str>,
    unbuildable: Vec<&'a str>,
    /// The disk driver that gets the hook.
    driver: Option<&'a str>,
    variant: Variant,
}

impl Make<'_> {
    fn added_flags_file(&self) -> PathBuf {
        self.folder.join("added-flags.mk")
    }

    /// Whether the last build had that flag.
    fn has_common_symbols(&self) -> bool {
        files::recall(&self.added_flags_file())
            .is_some_and(|added| added.contains(COMMON_SYMBOLS.flags))
    }

    fn additions(&self, with_common_symbols: bool) -> Vec<&'static Addition> {
        self.tools
            .additions
            .iter()
            .copied()
            .chain(with_common_symbols.then_some(&COMMON_SYMBOLS))
            .collect()
    }

    fn adds_program_flags(&self) -> bool {
        let own = self.tree.text_of("Make.config") + &self.tree.text_of("Makefile.userprog");
        // Many of KAIST's trees have mended their linker script instead.
        let needs_it = !self.tree.is_64_bit
            || self.tree.text_of("lib/user/user.lds").contains("SIZEOF_HEADERS");
        !self.put_files.is_empty() && needs_it && !own.contains("noseparate-code")
    }

    fn run(
        &self,
        with_common_symbols: bool,
        with_hooks: bool,
        is_afresh: bool,
    ) -> Result<Finished> {
        // Make notices neither changed flags nor changed tools, so a comment ties this file to them.
        let (copy, settings) = (self.tree.copy(), format!("{}/Make.vars", self.tree.project));
        let config = files::read_all(&copy, &["Make.config", &settings])?;
        let key = files::fingerprint(&[&config], &[&self.tools.overrides.join(" ")]);
        let mut added = format!(
            "# {key}\n.DELETE_ON_ERROR:\nCFLAGS += {}\n",
            flags::join(&self.additions(with_common_symbols))
        );
        if self.adds_program_flags() {
            added += &format!("ADDED_PROGRAM_LDFLAGS = {PROGRAM_LDFLAGS}\n");
        }
        if !self.unbuildable.is_empty() {
            let all = "$(foreach folder,$(TEST_SUBDIRS),$($(folder)_PROGS))";
            added +=
                &format!("override PROGS = $(filter-out {},{all})\n", self.unbuildable.join(" "));
        }
        if with_hooks {
            added += &variant::common_rules(self.tree, self.driver);
        }
        // A build that was killed may have left half of a file, which make would take for a whole one.
        let unfinished = self.folder.join("unfinished");
        let has_changed = files::recall(&self.added_flags_file()).as_ref() != Some(&added);
        if is_afresh || has_changed || unfinished.exists() {
            files::remove(self.folder)?;
            files::write(&self.added_flags_file(), added)?;
        }
        self.variant.choose(self.tree)?;
        files::write(&unfinished, "")?;
        let mut finished = self.make(&copy.join(&self.tree.project), &[])?;
        let missing: Vec<_> = self
            .put_files
            .iter()
            .copied()
            .filter(|name| !self.folder.join(name).exists())
            .collect();
        if finished.status.success() && !missing.is_empty() {
            finished = self.make(self.folder, &missing)?;
        }
        files::remove(&unfinished).map(|()| finished)
    }

    fn make(&self, folder: &Path, goals: &[&str]) -> Result<Finished> {
        let cores = std::thread::available_parallelism()?.get();
        let jobs = if self.tree.cell.is_some() { cores.min(CONFINED_JOBS) } else { cores };
        let mut make = self.tree.make(folder)?;
        make.args(["--silent", &format!("-j{jobs}"), "WARNINGS=-w"]);
        self.tools.equip(&mut make, &self.tree.root.join("target/pintos/tools"))?;
        process::run(make.args(goals), &self.tree.log())
    }
}

impl BuildStep for Make<'_> {
    fn attempt(&self, is_afresh: bool) -> Result<Finished> {
        let (mut with_common_symbols, mut with_hooks) =
            (self.has_common_symbols(), hooks::fit(self.tree));
        loop {
            let finished = self.run(with_common_symbols, with_hooks, is_afresh)?;
            let blames_hooks = || {
                finished.output.contains(hook_files::FOLDER) || finished.output.contains("grader_")
            };
            if finished.status.success() {
                if !with_hooks
                    || self.variant.has_interpreter()
                    || passed_loader_limit(self.folder)?.is_none()
                {
                    return Ok(finished);
                }
                with_hooks = false;
            } else if !with_common_symbols && finished.output.contains(COMMON_SYMBOLS.sign) {
                with_common_symbols = true;
            } else if with_hooks && blames_hooks() && !self.variant.has_interpreter() {
                // The tree must not fail for our code, nor its errors be told in our terms.
                with_hooks = false;
            } else {
                return Ok(finished);
            }
        }
    }

    fn build_control(&self) -> Result<()> {
        control::build(self.tree, self.tools).map(drop)
    }

    fn points_at_sources(&self, messages: &str) -> bool {
        regex!(r"\.[chS]:[0-9]+(:[0-9]+)?: (fatal )?[Ee]rror|undefined reference to")
            .is_match(messages)
    }

    fn limits(&self) -> Limits {
        ENOUGH
    }

    fn folder(&self) -> &Path {
        self.folder
    }
}
