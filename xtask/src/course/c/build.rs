//! Builds a tree with its own Makefile, adding the flags that today's compilers make necessary.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use tempfile::TempDir;

use super::control;
use super::flags::{self, Addition, COMMON_SYMBOLS};
use super::sources::Sources;
use super::toolchain::Toolchain;
use crate::course::blame::{self, BuildStep};
use crate::course::{Built, MESSAGE_LIMIT};
use crate::emulator::disk::SECTOR;
use crate::host::files;
use crate::host::process::{self, Finished, Limits};
use crate::host::text::{self, regex};

/// Several times what gcc needs for any of Pintos's files.
const ENOUGH: Limits = Limits { cpu_seconds: Some(60), memory_mib: Some(512), file_mib: Some(256) };

pub(super) struct Binaries {
    pub elf: PathBuf,
    pub scratch: TempDir,
    /// The flags that were added, and why.
    pub remarks: String,
    pub loader: Vec<u8>,
    pub image: Vec<u8>,
    /// Whether the loader looks for a partition. Older ones read the sectors after their own.
    pub is_partitioned: bool,
    /// Whether the tree's own `make check` uses QEMU, and so a fast processor.
    pub expects_fast_processor: bool,
}

pub(super) fn build(tree: &Sources, tools: &Toolchain) -> Result<Built<Binaries>> {
    let _lock = tree.stage()?;
    let folder = tree.build_folder();
    let make = Make { tree, tools, folder: &folder };
    let finished = blame::run(&make)?;
    if !finished.status.success() {
        let remarks: String = tools.remarks.iter().map(|remark| format!("{remark}\n")).collect();
        return Ok(Err(remarks + &text::shorten(&finished.output, MESSAGE_LIMIT)));
    }

    let source = |name| text::read_log(&tree.src.join(name));
    let is_partitioned = source("threads/loader.h")?.contains("LOADER_PARTS");
    let image = files::read(&folder.join("kernel.bin"))?;
    if is_partitioned && image.len() > 512 * 1024 {
        return Ok(Err(
            "kernel.bin is over the 512 KiB that the loader reads; shrink its static data.".into(),
        ));
    }
    let scratch = tree.scratch()?;
    let elf = scratch.path().join("kernel.o");
    files::write(&elf, files::read(&folder.join("kernel.o"))?)?;
    let added = make.additions(make.has_common_symbols()).into_iter().map(Addition::remark);
    Ok(Ok(Binaries {
        elf,
        scratch,
        remarks: tools.remarks.iter().cloned().chain(added).map(|line| line + "\n").collect(),
        loader: first_sector(&folder.join("loader.bin"))?,
        image,
        is_partitioned,
        expects_fast_processor: regex!(r"(?m)^SIMULATOR\s*[:?]?=\s*--qemu")
            .is_match(&source("threads/Make.vars")?),
    }))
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

    fn run(&self, with_common_symbols: bool, is_afresh: bool) -> Result<Finished> {
        // Make notices neither changed flags nor changed tools, so a comment ties this file to them.
        let config = files::read_all(&self.tree.copy(), &["Make.config", "threads/Make.vars"])?;
        let key = files::fingerprint(&[&config], &[&self.tools.overrides.join(" ")]);
        let added =
            format!("# {key}\nCFLAGS += {}\n", flags::join(&self.additions(with_common_symbols)));
        if is_afresh || files::recall(&self.added_flags_file()).as_ref() != Some(&added) {
            files::remove(self.folder)?;
            files::write(&self.added_flags_file(), added)?;
        }
        let jobs = std::thread::available_parallelism()?;
        let mut make = self.tree.make(&self.tree.copy().join("threads"))?;
        make.args(["--silent", &format!("-j{jobs}"), "WARNINGS=-w"]).args(&self.tools.overrides);
        process::run(&mut make, &self.tree.log())
    }
}

impl BuildStep for Make<'_> {
    fn attempt(&self, is_afresh: bool) -> Result<Finished> {
        let has_common_symbols = self.has_common_symbols();
        let finished = self.run(has_common_symbols, is_afresh)?;
        if !has_common_symbols && finished.output.contains(COMMON_SYMBOLS.sign) {
            return self.run(true, is_afresh);
        }
        Ok(finished)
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
