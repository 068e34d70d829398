//! Builds a tree with its own Makefile, adding the flags that today's compilers make necessary.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use super::sources::Sources;
use crate::course::{Built, MESSAGE_LIMIT};
use crate::emulator::disk::SECTOR;
use crate::host::files;
use crate::host::text::{self, regex};

/// A flag that old trees need, the reason, and the sign in a probe's output that it is needed.
struct Mend {
    flags: &'static str,
    reason: &'static str,
    sign: &'static str,
}

const MENDS: [Mend; 3] = [
    Mend {
        flags: "-fno-pie -fno-pic",
        reason: "this compiler makes position-independent code, which Pintos cannot boot",
        sign: "_GLOBAL_OFFSET_TABLE_",
    },
    Mend {
        flags: "-fno-stack-protector",
        reason: "this compiler guards stacks with a library that Pintos lacks",
        sign: "__stack_chk",
    },
    Mend {
        flags: "-fcf-protection=none",
        reason: "this compiler emits instructions that old processors lack",
        sign: "endbr32",
    },
];
const COMMON_SYMBOLS: Mend = Mend {
    flags: "-fcommon",
    reason: "a header defines a variable, which compilers have refused since gcc 10",
    sign: "multiple definition of",
};

/// Compiles a function with the tree's own compiler and flags, to see what they make of it.
const PROBE: &str = "\
adzuki-probe:
\t@echo 'int g; void h(char *); int f(void) { char b[64]; h(b); return g; }' | $(CC) $(CFLAGS) -S -x c -o - -
";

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

pub(super) fn build(tree: &Sources) -> Result<Built<Binaries>> {
    let _lock = tree.stage()?;
    let folder = tree.build_folder();
    let mut mends = probe(tree)?;
    let added = std::fs::read_to_string(folder.join("added-flags.mk")).unwrap_or_default();
    let has_common = added.contains(COMMON_SYMBOLS.flags);
    mends.extend(has_common.then_some(&COMMON_SYMBOLS));
    let mut failure = make_kernel(tree, &mends)?;
    if failure.as_ref().is_some_and(|output| output.contains(COMMON_SYMBOLS.sign)) && !has_common {
        mends.push(&COMMON_SYMBOLS);
        failure = make_kernel(tree, &mends)?;
    }
    // An earlier build's dependency files may name a header that has since been removed.
    if failure.as_ref().is_some_and(|output| output.contains("No rule to make target")) {
        files::remove(&folder)?;
        failure = make_kernel(tree, &mends)?;
    }
    if let Some(output) = failure {
        files::require_space(&folder)?;
        let tools_missing =
            regex!(r"Error 127|unrecognized command.line option .-m32|unrecogni[sz]ed emulation");
        if tools_missing.is_match(&output) {
            bail!("this machine lacks the i386 C tools that Make.config names:\n{output}");
        }
        return Ok(Err(text::shorten(&output, MESSAGE_LIMIT)));
    }

    let source = |name| text::read_log(&tree.src.join(name));
    let is_partitioned = source("threads/loader.h")?.contains("LOADER_PARTS");
    let image = files::read(&folder.join("kernel.bin"))?;
    if is_partitioned && image.len() > 512 * 1024 {
        return Ok(Err(
            "kernel.bin is over the 512 KiB that the loader reads; shrink its static data.".into(),
        ));
    }
    let scratch = files::scratch(&tree.root.join("target/pintos/runs"))?;
    let elf = scratch.path().join("kernel.o");
    files::write(&elf, files::read(&folder.join("kernel.o"))?)?;
    let remark =
        |mend: &&Mend| format!("Added the compiler flags `{}`: {}.\n", mend.flags, mend.reason);
    Ok(Ok(Binaries {
        elf,
        scratch,
        remarks: mends.iter().map(remark).collect(),
        loader: first_sector(&folder.join("loader.bin"))?,
        image,
        is_partitioned,
        expects_fast_processor: regex!(r"(?m)^SIMULATOR\s*[:?]?=\s*--qemu")
            .is_match(&source("threads/Make.vars")?),
    }))
}

/// Some linkers pad an old loader out to 128 MiB, to make room for a note.
fn first_sector(path: &Path) -> Result<Vec<u8>> {
    let mut sector = vec![0; SECTOR];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut sector));
    read.with_context(|| format!("cannot read a sector from {}", path.display()))?;
    Ok(sector)
}

fn probe(tree: &Sources) -> Result<Vec<&'static Mend>> {
    let folder = tree.copy().join("threads/questions");
    files::write(&folder.join("probe.mk"), PROBE)?;
    let mut make = tree.make(&folder)?;
    let assembly = tree
        .run(make.args(["-f", "../../Makefile.build", "-f", "probe.mk", "adzuki-probe"]))?
        .output;
    Ok(MENDS.iter().filter(|mend| assembly.contains(mend.sign)).collect())
}

/// Returns the errors, if the build fails.
fn make_kernel(tree: &Sources, mends: &[&Mend]) -> Result<Option<String>> {
    let folder = tree.build_folder();
    let flags: Vec<_> = mends.iter().map(|mend| mend.flags).collect();
    // Make does not notice changed flags, so a comment ties this file to the tree's own.
    let config = files::read_all(&tree.copy(), &["Make.config", "threads/Make.vars"])?;
    let added =
        format!("# {}\nCFLAGS += {}\n", files::fingerprint(&[&config], &[]), flags.join(" "));
    if std::fs::read_to_string(folder.join("added-flags.mk")).ok().as_ref() != Some(&added) {
        files::remove(&folder)?;
        files::write(&folder.join("added-flags.mk"), added)?;
    }
    let jobs = std::thread::available_parallelism()?;
    let mut make = tree.make(&tree.copy().join("threads"))?;
    let finished = tree.run(make.args(["--silent", &format!("-j{jobs}"), "WARNINGS=-w"]))?;
    Ok((!finished.status.success()).then_some(finished.output))
}
