//! Grades one submission against the staff's tests.

use std::path::Path;

use anyhow::Result;

use super::roster::Entry;
use super::submission::{IsC, Reader, Submission};
use crate::course::Workspace;
use crate::course::runner::{Kernel, Runner};
use crate::course::rust::build::{Builder, Libraries, Optimisation};
use crate::course::rust::handout;
use crate::host::files::{self, FileSet};
use crate::host::process;
use crate::host::text;
use crate::judge::catalog::Catalog;
use crate::report::{self, Format, Graded, Report, SubmissionRecord};

pub struct Grader<'a> {
    workspace: &'a Workspace,
    catalog: &'a Catalog,
    runner: Runner<'a>,
    formats: &'a [Format],
    libraries: Libraries,
    reader: Reader,
    /// The starter's files that students may not replace. Never the reference solution's.
    fixed_sources: FileSet,
    /// Stands for everything in the staff's tree that a grade depends on.
    pub course: String,
}

impl<'a> Grader<'a> {
    pub fn new(
        workspace: &'a Workspace,
        catalog: &'a Catalog,
        runner: Runner<'a>,
        formats: &'a [Format],
    ) -> Result<Self> {
        let present: Vec<_> =
            OWN_FILES.into_iter().filter(|name| workspace.root.join(name).exists()).collect();
        let own = files::read_all(&workspace.root, &present)?;
        let (issued, mut fixed_sources) = match workspace.is_staff_tree() {
            true => (handout::files(workspace)?, handout::starter(workspace)?),
            false => (FileSet::new(), workspace.own_kernel()?),
        };
        let reader = Reader::new(workspace.settings.student_file_matcher()?, &[&issued, &own]);
        fixed_sources.retain(|name, _| !reader.allows(name));

        let decides = |name: &str| DECIDING_FILES.iter().any(|start| name.starts_with(start));
        let deciding: FileSet = own.into_iter().filter(|(name, _)| decides(name)).collect();
        let facts = format!(
            "{} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            catalog.suite,
            runner.emulator.simulator
        );
        let course = files::fingerprint(&[&deciding, &fixed_sources], &[&facts]);
        let libraries = Libraries::prepare(workspace)?;
        Ok(Self { workspace, catalog, runner, formats, libraries, reader, fixed_sources, course })
    }

    /// Writes the report to `folder`, unless the one there is for the same inputs. Says if it was.
    pub fn grade(&self, entry: &Entry, folder: &Path, jobs: usize) -> Result<(Report, bool)> {
        let (submission, refusal) = match self.reader.read(&entry.path) {
            Ok(submission) => (submission, None),
            Err(error) if error.is::<IsC>() || is_our_trouble(&error) => return Err(error),
            Err(error) => {
                process::check_for_stop()?;
                (
                    Submission::default(),
                    Some(text::one_line(&format!("The submission was refused: {error:#}."))),
                )
            }
        };
        let conditions = format!(
            "{:?} {} {refusal:?} {:?}",
            self.formats, self.runner.timeout, submission.ignored
        );
        let facts = [&self.course, &self.libraries.fingerprint, &entry.name, &conditions]
            .map(String::as_str);
        let fingerprint = files::fingerprint(&[&submission.sources], &facts);
        let is_current = |report: &Report| {
            report.submission.as_ref().is_some_and(|old| old.fingerprint == fingerprint)
        };
        if let Some(report) = Report::load(folder).ok().filter(is_current) {
            return Ok((report, true));
        }

        report::withdraw(folder)?;
        let tests: Vec<_> = self.catalog.tests.iter().collect();
        // A fresh folder, so that one student's build can neither see nor affect another's.
        let scratch = self.workspace.scratch()?;
        let (workspace, libraries) = (self.workspace, &self.libraries);
        let builder = Builder {
            workspace,
            libraries,
            folder: scratch.path(),
            optimisation: Optimisation::Graded,
        };
        let built = match refusal {
            Some(refusal) => Err(refusal),
            None => builder.build(
                &self.fixed_sources.clone().into_iter().chain(submission.sources).collect(),
            )?,
        };
        let outcomes = match built {
            Ok(image) => Ok(self.runner.run_all(&Kernel::Rust(image), &tests, jobs, |_| {})?),
            Err(message) => Err(message),
        };
        let mut graded = Graded::new(self.catalog, &tests, &self.runner, outcomes);
        let (name, ignored_files) = (entry.name.clone(), submission.ignored);
        graded.report.submission = Some(SubmissionRecord { name, ignored_files, fingerprint });
        graded.publish(folder, self.formats)?;
        Ok((graded.report, false))
    }
}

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

/// The system refused a read, as opposed to the bytes making no sense.
fn is_our_trouble(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>()).any(|cause| {
        cause.raw_os_error().is_some() && cause.kind() != std::io::ErrorKind::InvalidInput
    })
}
