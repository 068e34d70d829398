//! What the grader needs from the machine, and whether it is there.

mod plan;

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::course::rust::toolchain::{Linker, Toolchain};
use crate::host::terminal::{invocation, note};
use plan::Plan;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    RustToolchain,
    Clippy,
    CToolchain,
    Qemu,
    Bochs,
    Gdb,
    /// Any other program, whose package has the same name.
    Program(&'static str),
}

/// Succeeds once every need is met. Installs nothing unless `install` is set.
pub fn require(needs: &[Need], install: bool) -> Result<()> {
    let missing =
        || needs.iter().copied().filter(|need| need.found().is_none()).collect::<Vec<_>>();
    let names =
        |needs: &[Need]| needs.iter().map(|need| need.name()).collect::<Vec<_>>().join(", ");
    let wanted = missing();
    if wanted.is_empty() {
        return Ok(());
    }
    if !install {
        let mut words: Vec<_> = std::env::args().skip(1).collect();
        words.insert(
            words.iter().position(|word| word == "--").unwrap_or(words.len()),
            "--setup".into(),
        );
        let (again, by_hand) = (shell_words::join(words), Plan::new(&wanted).describe());
        bail!(
            "missing: {}.\nTo install, run: {} {again}\nor by hand:\n{by_hand}",
            names(&wanted),
            invocation()
        );
    }

    note!("Missing: {}.", names(&wanted));
    plan::refresh_package_lists();
    Plan::new(&wanted).carry_out()?;
    match missing()[..] {
        [] => Ok(()),
        ref still => bail!("still missing after set-up: {}; see docs/setup.md", names(still)),
    }
}

impl Need {
    pub fn name(self) -> &'static str {
        match self {
            Self::RustToolchain => "Rust 1.95 or later with its library source, and an i386 linker",
            Self::Clippy => "Clippy for the kernel's toolchain",
            Self::CToolchain => "make, gcc and perl",
            Self::Qemu => "QEMU",
            Self::Bochs => "Bochs",
            Self::Gdb => "gdb",
            Self::Program(name) => name,
        }
    }

    /// What meets the need, if anything does.
    pub fn found(self) -> Option<String> {
        let path = |name: &str| which::which(name).ok();
        let found: PathBuf = match self {
            Self::RustToolchain => {
                let (toolchain, linker) = (Toolchain::find()?, Linker::find()?.program);
                return Some(format!("{}, linking with {}", toolchain.version, linker.display()));
            }
            Self::Clippy => Toolchain::find()?.clippy()?,
            Self::CToolchain => path("perl").and(path("gcc")).and(path("make"))?,
            Self::Bochs => path("bochs").filter(|_| self.apt_packages().is_empty())?,
            Self::Qemu => path("qemu-system-i386")?,
            Self::Gdb => path("gdb")?,
            Self::Program(name) => path(name)?,
        };
        Some(found.display().to_string())
    }
}
