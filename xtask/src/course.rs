//! The course that the grader is working in: an Adzuki workspace, or a C Pintos tree.

mod backtrace;
pub mod c;
pub mod runner;
pub mod rust;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::course::runner::Kernel;
use crate::course::rust::build::{self, Built, Optimisation};
use crate::host::setup::Need;
use crate::judge::catalog::{Catalog, Suite};

pub use rust::{Workspace, kernel_sources};

pub enum Course {
    Rust(Workspace),
    C(c::Tree),
}

impl Course {
    /// Looks in `start`, or the current folder, and then in the folders above it.
    pub fn find(start: Option<&Path>) -> Result<Self> {
        let start = start.unwrap_or(Path::new("."));
        let start =
            start.canonicalize().with_context(|| format!("cannot open {}", start.display()))?;
        for folder in start.ancestors() {
            if let Some(workspace) = Workspace::open(folder)? {
                return Ok(Self::Rust(workspace));
            }
            if let Some(tree) = c::Tree::open(folder, &start)? {
                return Ok(Self::C(tree));
            }
        }
        bail!(
            "there is no course in {} or above it.\nGo to an Adzuki checkout or handout, or to a C \
             Pintos tree (its top folder, src or src/threads), or name one with `--root DIR`.",
            start.display()
        )
    }

    /// For the commands that only an Adzuki workspace has.
    pub fn workspace(&self, command: &str) -> Result<&Workspace> {
        match self {
            Self::Rust(workspace) => Ok(workspace),
            Self::C(_) => bail!("`{command}` is not supported in a C Pintos tree"),
        }
    }

    pub fn root(&self) -> &Path {
        match self {
            Self::Rust(workspace) => &workspace.root,
            Self::C(tree) => &tree.root,
        }
    }

    /// Where the grader keeps what it makes.
    pub fn target(&self) -> PathBuf {
        self.root().join("target")
    }

    /// What building the kernel takes.
    pub fn need(&self) -> Need {
        match self {
            Self::Rust(_) => Need::RustToolchain,
            Self::C(_) => Need::CToolchain,
        }
    }

    /// The named suite, or the one that the course has chosen.
    pub fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        match (self, suite) {
            (Self::Rust(workspace), _) => workspace.catalog(suite),
            (Self::C(tree), None | Some(Suite::Stock)) => tree.catalog(),
            (Self::C(_), _) => bail!("a C Pintos tree has one suite, its own; leave out `--suite`"),
        }
    }

    /// The tests of every suite, for looking one up. Their weights mean nothing together.
    pub fn every_test(&self) -> Result<Catalog> {
        match self {
            Self::Rust(workspace) => workspace.every_test(),
            Self::C(tree) => tree.catalog(),
        }
    }

    /// Builds the course's kernel, or the one whose sources are in `other`.
    pub fn build(&self, other: Option<&Path>, optimisation: Optimisation) -> Result<Built<Kernel>> {
        Ok(match self {
            Self::Rust(workspace) => {
                let sources = other.map_or_else(|| workspace.own_kernel(), kernel_sources)?;
                build::in_place(workspace, &sources, optimisation)?.map(Kernel::Rust)
            }
            Self::C(_) if other.is_some() => {
                bail!("`--kernel` is not supported in a C Pintos tree")
            }
            Self::C(tree) => c::build(tree)?.map(Kernel::C),
        })
    }
}
