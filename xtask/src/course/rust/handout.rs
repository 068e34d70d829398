//! The files of a student repository.
//!
//! Only what is named here is handed out, so a new staff file stays private unless it is added.

use anyhow::{Context, Result};
use toml_edit::DocumentMut;

use super::workspace::{Workspace, kernel_sources};
use crate::host::files::{self, FileSet, OrCannot};
use crate::host::text;

/// Lists the digests of the files that a handout was made or refreshed with.
pub const ISSUED: &str = ".adzuki-issued";

const SHARED: [&str; 18] = [
    ".cargo",
    ".gitattributes",
    ".github/actions",
    ".gitignore",
    "LICENSE",
    "docs/assignment.md",
    "docs/commands.md",
    "docs/debugging.md",
    "docs/expectations.md",
    "docs/reports.md",
    "docs/setup.md",
    "expected",
    "kernel/Cargo.toml",
    "kernel/machine",
    "rustfmt.toml",
    "tests",
    "xtask/Cargo.toml",
    "xtask/src",
];

/// Older checkouts lack these.
const SHARED_IF_PRESENT: [&str; 1] = ["docs/programs.md"];

pub fn files(workspace: &Workspace) -> Result<FileSet> {
    let present = SHARED_IF_PRESENT.into_iter().filter(|name| workspace.root.join(name).exists());
    let mut tree =
        files::read_all(&workspace.root, &SHARED.into_iter().chain(present).collect::<Vec<_>>())?;
    tree.extend(starter(workspace)?);
    tree.extend(files::read_all(&workspace.staff_path("handout", "handout")?, &[""])?);

    let read = |name: &str| -> Result<DocumentMut> {
        let path = workspace.root.join(name);
        text::read_course_file(&path)?.parse().or_cannot("read", &path)
    };
    let (mut manifest, mut lock) = (read("Cargo.toml")?, read("Cargo.lock")?);
    let members =
        manifest["workspace"]["members"].as_array_mut().context("Cargo.toml lists no members")?;
    let is_staffs = |member: &&str| member.starts_with("staff/");
    let mut staff_packages = Vec::new();
    for member in members.iter().filter_map(|member| member.as_str()).filter(is_staffs) {
        let package = read(&format!("{member}/Cargo.toml"))?;
        staff_packages.extend(package["package"]["name"].as_str().map(String::from));
    }
    members.retain(|member| !member.as_str().is_some_and(|member| is_staffs(&member)));
    if let Some(packages) = lock["package"].as_array_of_tables_mut() {
        packages.retain(|package| {
            !staff_packages.iter().any(|name| package["name"].as_str() == Some(name))
        });
    }
    tree.insert("Cargo.toml".into(), manifest.to_string().into_bytes());
    tree.insert("Cargo.lock".into(), lock.to_string().into_bytes());
    let digests: String =
        tree.iter().map(|(name, bytes)| text::digest(name, bytes) + "\n").collect();
    tree.insert(ISSUED.into(), digests.into_bytes());
    Ok(tree)
}

/// What [`ISSUED`] would hold in the first handouts, which came without it.
pub fn first_digests() -> impl Iterator<Item = String> {
    include_str!("first-handout.txt").split_whitespace().map(String::from)
}

/// The kernel that students begin with.
pub fn starter(workspace: &Workspace) -> Result<FileSet> {
    kernel_sources(&workspace.staff_path("starter/src", "handout")?)
}
