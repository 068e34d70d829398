//! The tests' user programs: their names, and linking each into a file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, ensure};
use crc::{CRC_32_CKSUM, Crc};
use regex::regex;

use host::process::{self, Limits};
use host::{files, text_file};
use setup::rust::toolchain::Linker;

pub(super) const LIST: &str = "tests/user/src/programs.rs";
pub(super) const LINKER_SCRIPT: &str = "user/link.ld";
pub(super) const FILES: &str = "tests/user/files";
pub(super) const EXAMPLES: &str = "user/examples";

/// The tests' programs.
pub(super) fn names(root: &Path) -> Result<BTreeSet<String>> {
    Ok(names_in(&text_file::read_course_file(&root.join(LIST))?))
}

pub(super) fn names_in(list: &str) -> BTreeSet<String> {
    let lines = regex!(r"(?m)^[ \t]*([a-z0-9_]+)[ \t]*=>").captures_iter(list);
    lines.map(|line| line[1].replace('_', "-")).collect()
}

/// The function that is a program's `main`.
fn symbol(name: &str) -> String {
    format!("program_{}", name.replace('-', "_"))
}

/// Ends a program's file with its CRC, by which `tar` can tell in the guest that it is whole.
pub(super) fn append_checksum(file: &Path) -> Result<()> {
    let mut bytes = fs_err::read(file)?;
    bytes.extend(Crc::<u32>::new(&CRC_32_CKSUM).checksum(&bytes).to_be_bytes());
    Ok(fs_err::write(file, bytes)?)
}

/// The programs are compiled as one library, and the linker keeps only what this one uses.
pub(super) fn link(
    linker: &Linker,
    folder: &Path,
    index: &BTreeMap<String, Vec<String>>,
    name: &str,
    output: &Path,
    flags: &[&str],
) -> Result<()> {
    let libraries = ["programs", "user", "crc", "core", "compiler_builtins"]
        .into_iter()
        .filter_map(|library| index.get(library))
        .flatten();
    let symbol = symbol(name);
    let mut command = process::command(&linker.program, Limits::default())?;
    command.current_dir(folder).envs(linker.environment()).args(linker.own_flags).args(flags);
    command.args(["--gc-sections", "--undefined=_start", "-T", LINKER_SCRIPT]);
    command.args([format!("--undefined={symbol}"), format!("--defsym=main={symbol}")]);
    command
        .arg("--start-group")
        .args(libraries.filter(|file| file.ends_with(".rlib")))
        .arg("--end-group");
    let log = output.with_added_extension("log");
    let finished = process::run(command.arg("-o").arg(output), &log)?;
    ensure!(finished.status.success(), "the program `{name}` did not link:\n{}", finished.output);
    files::remove(&log)
}
