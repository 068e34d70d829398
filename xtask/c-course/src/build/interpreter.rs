//! Builds the user program that runs scripts of system calls, with the tree's own compiler.

use anyhow::{Result, ensure};
use fs_err as fs;

use host::{files, process};
use judge::scripts::CALLS;

use super::toolchain::Toolchain;
use crate::tree::calls::Calls;
use crate::tree::sources::Sources;

/// Where a compiler has these, they would touch a stack that must stay as it is, or need a library.
const FLAGS_IF_KNOWN: [&str; 3] =
    ["-fno-stack-clash-protection", "-fno-stack-protector", "-fcf-protection=none"];

pub fn build(sources: &Sources, tools: &Toolchain) -> Result<Vec<u8>> {
    let (scratch, calls) = (sources.scratch()?, Calls::of(sources));
    let folder = scratch.path();
    files::write(&folder.join("calls.c"), include_str!("../../interpreter/calls.c"))?;
    files::write(&folder.join("calls.ld"), include_str!("../../../../user/link.ld"))?;

    let numbers =
        CALLS.map(|name| calls.number(name).map_or("-1".into(), |number| number.to_string()));
    let fork = calls.number("fork").filter(|_| calls.exec_replaces_caller());
    let defines = format!(
        "-DNUMBERS={}{}",
        numbers.join(","),
        fork.map_or(String::new(), |number| format!(" -DFORK={number}"))
    );
    let (Toolchain { cc, ld, .. }, emulation) = (tools, sources.dialect.processor.linker_emulation);
    let compile = |more: &str| {
        format!(
            "{cc} {} {defines} {more} -O1 -ffreestanding -fno-lto -fno-common -w -c calls.c",
            tools.all_cflags()
        )
    };
    let line = format!(
        "{{ {} || {}; }} && {ld} {emulation} -s -z max-page-size=4096 -T calls.ld calls.o -o calls",
        compile(&FLAGS_IF_KNOWN.join(" ")),
        compile("")
    );
    let finished = process::shell(&line, folder)?;
    ensure!(
        finished.status.success(),
        "the tools here cannot build the extended tests' program:\n{}",
        finished.output
    );
    Ok(fs::read(folder.join("calls"))?)
}
