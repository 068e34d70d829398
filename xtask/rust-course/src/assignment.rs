//! Builds students' kernels against the staff's machine crate and tests.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Result, anyhow};

use course::submission::{Finder, Work};
use course::{Assignment, Built, Catalog, Kernel, Optimisation, Suite};
use host::digest;
use host::file_set::{self, FileSet};
use host::sandbox::Sandbox;

use crate::build::Builder;
use crate::finder::RustFinder;
use crate::handout;
use crate::workspace::Workspace;

/// The course's own files, as opposed to submissions and results that staff keep beside them.
const OWN_FILES: [&str; 23] = [
    ".cargo",
    ".ci",
    ".gitattributes",
    ".github",
    ".gitignore",
    "Cargo.lock",
    "Cargo.toml",
    "DESIGN-filesys.md",
    "DESIGN-userprog.md",
    "DESIGN-vm.md",
    "DESIGN.md",
    "LICENSE",
    "README.md",
    "docs",
    "expected",
    "kernel",
    "platforms",
    "pyproject.toml",
    "rustfmt.toml",
    "staff",
    "tests",
    "user",
    "xtask",
];
pub(super) struct RustAssignment<'a> {
    workspace: &'a Workspace,
    builder: Builder<'a>,
    starter_has_built: AtomicBool,
    finder: RustFinder,
}

impl<'a> RustAssignment<'a> {
    pub fn new(workspace: &'a Workspace, sandbox: Option<Sandbox>) -> Result<Self> {
        let present: Vec<_> =
            OWN_FILES.into_iter().filter(|name| workspace.root.join(name).exists()).collect();
        let own = file_set::read_all(&workspace.root, &present)?;
        // Missing files are filled in from this, so it must never be the reference solution.
        let (handout, starter) = match workspace.is_staff_tree() {
            true => (handout::files(workspace)?, handout::starter(workspace)?),
            false => (FileSet::new(), workspace.own_kernel()?),
        };
        let issued = handout.iter().chain(&own).map(|(name, bytes)| digest::of_file(name, bytes));
        let issued = issued.chain(compat::handouts::first_digests()).collect();
        let finder = RustFinder {
            starter: workspace.project_sources(&starter),
            features: workspace.spec.features,
            student_files: workspace.settings.student_file_matcher()?,
            issued,
        };
        workspace.require_student_files_in(&starter)?;
        let builder = Builder::new(workspace, Optimisation::Graded)?.confined_by(sandbox);
        Ok(Self { workspace, builder, starter_has_built: AtomicBool::new(false), finder })
    }

    /// A mistake in the staff's glue or starter would otherwise give the whole class zero.
    fn require_starter_builds(&self) -> Result<()> {
        if self.workspace.is_staff_tree() && !self.starter_has_built.load(SeqCst) {
            let built = self.builder.build(self.starter(), self.workspace.scratch()?.path())?;
            built.map_err(|message| {
                anyhow!("the course's own starter does not build:\n{message}")
            })?;
            self.starter_has_built.store(true, SeqCst);
        }
        Ok(())
    }
}

impl Assignment for RustAssignment<'_> {
    fn source_endings(&self) -> &'static [&'static str] {
        &[".rs", handout::ISSUED]
    }

    fn catalog(&self, suite: Option<Suite>) -> Result<Catalog> {
        self.workspace.suite_with_hidden(suite)
    }

    fn hidden(&self) -> Result<Vec<String>> {
        let sections = self.workspace.hidden_sections()?;
        let tests =
            sections.iter().flat_map(|section| section.tests().map(|(name, _)| name.into()));
        Ok(tests.chain(sections.iter().map(|section| section.rubric.clone())).collect())
    }

    fn finder(&self) -> &dyn Finder {
        &self.finder
    }

    fn what_to_send(&self) -> &'static str {
        "Send a zip of your repository, or of its kernel/src folder with lib.rs and every other .rs file."
    }

    fn starter(&self) -> &FileSet {
        &self.finder.starter
    }

    fn build(&self, work: &mut Work) -> Result<Built<Box<dyn Kernel + '_>>> {
        let built = self.builder.build_submission(&work.sources)?;
        if built.is_err() {
            self.require_starter_builds()?;
            work.require_all_listed()?;
        }
        Ok(built.map(|image| Box::new(image) as _))
    }
}
