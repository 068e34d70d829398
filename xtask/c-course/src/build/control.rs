//! A known-good C kernel, for telling a tree's faults from the machine's.

use anyhow::{Result, ensure};
use fs_err as fs;

use emulator::disk;
use host::files;
use host::process::{self, Finished};

use super::toolchain::Toolchain;
use crate::tree::sources::Sources;

const FILES: [(&str, &str); 4] = [
    ("Makefile", include_str!("../../control/Makefile")),
    ("control.c", include_str!("../../control/control.c")),
    ("control.lds", include_str!("../../control/control.lds")),
    ("start.S", include_str!("../../control/start.S")),
];

/// Builds it with the tools and flags that build the tree, and returns its disk.
pub fn build(sources: &Sources, tools: &Toolchain) -> Result<Vec<u8>> {
    let scratch = sources.scratch()?;
    let folder = scratch.path();
    FILES.iter().try_for_each(|(name, text)| files::write(&folder.join(name), text))?;
    let mut make = sources.make(folder)?;
    // The control is 32-bit code in any tree.
    let cflags = tools.all_cflags().replace("-mcmodel=large", "-m32");
    for (name, value) in
        [("CC", &tools.cc), ("CFLAGS", &cflags), ("LD", &tools.ld), ("OBJCOPY", &tools.objcopy)]
    {
        make.arg(format!("{name}={}", value.replace('$', "$$")));
    }
    let Finished { status, output, .. } = process::run(&mut make, &folder.join("log"))?;
    ensure!(
        status.success(),
        "the tools or the flags in Make.config do not work here ({status}):\n{output}"
    );
    Ok(disk::join(&[&fs::read(folder.join("disk"))?]))
}
