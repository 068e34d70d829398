//! The files of a student repository.
//!
//! Only what is named here is handed out, so a new staff file stays private unless it is added.

mod manifests;
mod manual;

use anyhow::Result;
use host::digest;
use host::file_set::{self, FileSet};

pub use crate::modules::USER_MODULES;
use crate::workspace::{Workspace, kernel_sources};

/// Lists the digests of the files that a handout was made or refreshed with.
pub const ISSUED: &str = ".adzuki-issued";

const SHARED: &[&str] = &[
    ".cargo",
    ".gitattributes",
    ".github/actions",
    ".gitignore",
    "Cargo.lock",
    "Cargo.toml",
    "LICENSE",
    "expected",
    "kernel/Cargo.toml",
    "kernel/machine",
    "rustfmt.toml",
    "tests",
    "user",
    "xtask/Cargo.toml",
    "xtask/src",
    // What a student's own commands are made of.
    "xtask/cli",
    "xtask/compat",
    "xtask/course",
    "xtask/emulator",
    "xtask/host",
    "xtask/judge",
    "xtask/report",
    "xtask/rust-course",
    "xtask/setup",
    "xtask/terminal",
    // Classroom 50 and Gradescope run `grade` in a handout.
    "xtask/class",
    "xtask/class-cli",
];

pub fn files(workspace: &Workspace) -> Result<FileSet> {
    let mut parts = [SHARED, manual::FILES].concat();
    parts.retain(|part| workspace.root.join(part).exists() || !compat::checkouts::may_lack(part));
    let mut tree = file_set::read_all(&workspace.root, &parts)?;
    tree.extend(starter(workspace)?);
    tree.extend(file_set::read_all(&workspace.staff_path("handout", "handout")?, &[""])?);
    manifests::leave_out_absent_crates(&mut tree)?;
    manual::leave_out_absent_pages(&mut tree);
    let digests: String =
        tree.iter().map(|(name, bytes)| digest::of_file(name, bytes) + "\n").collect();
    tree.insert(ISSUED.into(), digests.into_bytes());
    Ok(tree)
}

/// The kernel that students begin with.
pub fn starter(workspace: &Workspace) -> Result<FileSet> {
    kernel_sources(&workspace.staff_path("starter/src", "handout")?)
}
