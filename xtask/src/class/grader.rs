//! Grades one submission against the staff's tests.

use std::path::Path;

use anyhow::Result;

use super::entry::Entry;
use super::{names, unpack};
use crate::course::Assignment;
use crate::course::runner::Runner;
use crate::host::files::{self, FileSet};
use crate::judge::catalog::Catalog;
use crate::report::{self, Format, Graded, Report, SubmissionRecord};

pub struct Grader<'a> {
    assignment: &'a dyn Assignment,
    catalog: &'a Catalog,
    runner: Runner<'a>,
    formats: &'a [Format],
    scratch: &'a Path,
    /// Whether to grade again what has not changed.
    pub is_forced: bool,
    /// Stands for everything in the staff's tree that a grade depends on.
    pub course: String,
}

impl<'a> Grader<'a> {
    pub fn new(
        assignment: &'a dyn Assignment,
        catalog: &'a Catalog,
        runner: Runner<'a>,
        formats: &'a [Format],
        scratch: &'a Path,
    ) -> Self {
        let facts = format!(
            "{} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            catalog.suite,
            runner.emulator.simulator
        );
        let facts = runner.seed.iter().fold(facts, |facts, seed| format!("{facts} {seed}"));
        let facts = if runner.has_real_disk { format!("{facts} real disk") } else { facts };
        let facts = catalog
            .only
            .iter()
            .chain(&catalog.project)
            .fold(facts, |facts, choice| format!("{facts} {choice}"));
        let course = files::fingerprint(&assignment.deciding_files(), &[&facts]);
        Self { assignment, catalog, runner, formats, scratch, is_forced: false, course }
    }

    /// Writes the report to the entry's folder in `out`, unless the one there is for the same inputs.
    /// Says if it was. An error means that there is no grade.
    pub fn grade(&self, entry: &Entry, out: &Path, jobs: usize) -> Result<(Report, bool)> {
        let contents = unpack::read(&entry.parts, self.assignment.source_endings(), self.scratch)?;
        let mut work = self.assignment.find_work(&contents)?;
        work.notes.extend(contents.notes.iter().take(5).cloned());
        drop(contents);
        write_sources(&work.sources, &out.join(names::SOURCES).join(&entry.name))?;

        let folder = &out.join(&entry.name);
        let conditions = format!(
            "{:?} {} {:?} {:?}",
            self.formats, self.runner.timeout, work.notes, work.ignored
        );
        let facts = [&self.course, self.assignment.tools_fingerprint(), &entry.name, &conditions];
        let fingerprint = files::fingerprint(&[&work.sources], &facts);
        // A failed build is quick to repeat, and an earlier grader may have misjudged one.
        let is_current = |report: &Report| {
            !self.is_forced
                && report.build_error.is_none()
                && report.submission.as_ref().is_some_and(|old| old.fingerprint == fingerprint)
        };
        if let Some(report) = Report::load(folder).ok().filter(is_current) {
            return Ok((report, true));
        }

        report::withdraw(folder)?;
        let tests: Vec<_> = self.catalog.tests.iter().collect();
        let outcomes = match self.assignment.build(work.sources)? {
            Ok(kernel) => Ok(self.runner.run_all(&*kernel, &tests, jobs, |_| {})?),
            Err(message) => Err(message),
        };
        let mut graded = Graded::new(self.catalog, &tests, &self.runner, outcomes);
        graded.report.submission = Some(SubmissionRecord {
            name: entry.name.clone(),
            ignored_files: work.ignored,
            fingerprint,
            notes: work.notes,
            needs_a_look: work.is_doubtful,
            likeness: work.likeness,
        });
        graded.publish(folder, self.formats)?;
        Ok((graded.report, false))
    }
}

/// Lays a kernel out for a plagiarism detector, which takes a folder for each submission.
pub fn write_sources(sources: &FileSet, folder: &Path) -> Result<()> {
    files::mirror(sources, folder, |_| false)
}
