//! Builds students' kernels against the staff's machine crate and tests.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use anyhow::{Result, anyhow};
use globset::GlobSet;

use super::build::Builder;
use super::handout;
use super::workspace::Workspace;
use crate::course::runner::Kernel;
use crate::course::{Assignment, Built, Optimisation};
use crate::host::files::{self, FileSet};

/// The course's own files, as opposed to submissions and results that staff keep beside them.
const OWN_FILES: [&str; 18] = [
    ".cargo",
    ".ci",
    ".gitattributes",
    ".github",
    ".gitignore",
    "Cargo.lock",
    "Cargo.toml",
    "DESIGN.md",
    "LICENSE",
    "README.md",
    "docs",
    "expected",
    "kernel",
    "platforms",
    "rustfmt.toml",
    "staff",
    "tests",
    "xtask",
];
const DECIDING_FILES: [&str; 5] =
    ["Cargo.", "expected/", "kernel/machine/", "tests/", "xtask/src/"];

pub(super) struct RustAssignment<'a> {
    workspace: &'a Workspace,
    builder: Builder<'a>,
    starter_has_built: AtomicBool,
    student_files: GlobSet,
    handout: FileSet,
    own: FileSet,
    deciding: FileSet,
    /// The starter's files that students may not replace. Never the reference solution's.
    fixed_sources: FileSet,
}

impl<'a> RustAssignment<'a> {
    pub fn new(workspace: &'a Workspace) -> Result<Self> {
        let present: Vec<_> =
            OWN_FILES.into_iter().filter(|name| workspace.root.join(name).exists()).collect();
        let own = files::read_all(&workspace.root, &present)?;
        let (handout, mut fixed_sources) = match workspace.is_staff_tree() {
            true => (handout::files(workspace)?, handout::starter(workspace)?),
            false => (FileSet::new(), workspace.own_kernel()?),
        };
        let student_files = workspace.settings.student_file_matcher()?;
        fixed_sources.retain(|name, _| !student_files.is_match(name));
        let mut deciding = own.clone();
        deciding.retain(|name, _| DECIDING_FILES.iter().any(|start| name.starts_with(start)));
        let builder = Builder::new(workspace, Optimisation::Graded)?;
        let starter_has_built = AtomicBool::new(false);
        Ok(Self {
            workspace,
            builder,
            starter_has_built,
            student_files,
            handout,
            own,
            deciding,
            fixed_sources,
        })
    }

    /// A mistake in the staff's glue or starter would otherwise give the whole class zero.
    fn require_starter_builds(&self) -> Result<()> {
        if self.workspace.is_staff_tree() && !self.starter_has_built.load(SeqCst) {
            let (starter, scratch) = (handout::starter(self.workspace)?, self.workspace.scratch()?);
            let built = self.builder.build(&starter, scratch.path())?;
            built.map_err(|message| {
                anyhow!("the course's own starter does not build:\n{message}")
            })?;
            self.starter_has_built.store(true, SeqCst);
        }
        Ok(())
    }
}

impl Assignment for RustAssignment<'_> {
    fn takes(&self, name: &str) -> bool {
        name.ends_with(".rs") && self.student_files.is_match(name)
    }

    fn issued(&self) -> Vec<&FileSet> {
        vec![&self.handout, &self.own]
    }

    fn deciding_files(&self) -> Vec<&FileSet> {
        vec![&self.deciding, &self.fixed_sources]
    }

    fn tools_fingerprint(&self) -> &str {
        self.builder.fingerprint()
    }

    fn build(&self, sources: FileSet) -> Result<Built<Box<dyn Kernel + '_>>> {
        let sources = self.fixed_sources.clone().into_iter().chain(sources).collect();
        let built = self.builder.build(&sources, self.workspace.scratch()?.path())?;
        if built.is_err() {
            self.require_starter_builds()?;
        }
        Ok(built.map(|image| Box::new(image) as _))
    }
}
