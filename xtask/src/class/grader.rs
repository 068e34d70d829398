//! Grades one submission against the staff's tests.

use std::path::Path;

use anyhow::Result;

use super::roster::Entry;
use super::submission::{IsC, Reader, Submission};
use crate::course::Assignment;
use crate::course::runner::Runner;
use crate::host::{files, stop, text};
use crate::judge::catalog::Catalog;
use crate::report::{self, Format, Graded, Report, SubmissionRecord};

pub struct Grader<'a> {
    assignment: &'a dyn Assignment,
    catalog: &'a Catalog,
    runner: Runner<'a>,
    formats: &'a [Format],
    reader: Reader<'a>,
    /// Stands for everything in the staff's tree that a grade depends on.
    pub course: String,
}

impl<'a> Grader<'a> {
    pub fn new(
        assignment: &'a dyn Assignment,
        catalog: &'a Catalog,
        runner: Runner<'a>,
        formats: &'a [Format],
    ) -> Self {
        let facts = format!(
            "{} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            catalog.suite,
            runner.emulator.simulator
        );
        let facts = runner.seed.iter().fold(facts, |facts, seed| format!("{facts} {seed}"));
        let course = files::fingerprint(&assignment.deciding_files(), &[&facts]);
        Self { assignment, catalog, runner, formats, reader: Reader::new(assignment), course }
    }

    /// Writes the report to `folder`, unless the one there is for the same inputs. Says if it was.
    pub fn grade(&self, entry: &Entry, folder: &Path, jobs: usize) -> Result<(Report, bool)> {
        let (submission, refusal) = match self.reader.read(&entry.path) {
            Ok(submission) => (submission, None),
            Err(error) if error.is::<IsC>() || is_our_trouble(&error) => return Err(error),
            Err(error) => {
                stop::check_for_stop()?;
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
        let facts = [&self.course, self.assignment.tools_fingerprint(), &entry.name, &conditions];
        let fingerprint = files::fingerprint(&[&submission.sources], &facts);
        // A failed build is quick to repeat, and an earlier grader may have misjudged one.
        let is_current = |report: &Report| {
            report.build_error.is_none()
                && report.submission.as_ref().is_some_and(|old| old.fingerprint == fingerprint)
        };
        if let Some(report) = Report::load(folder).ok().filter(is_current) {
            return Ok((report, true));
        }

        report::withdraw(folder)?;
        let tests: Vec<_> = self.catalog.tests.iter().collect();
        let built = match refusal {
            Some(refusal) => Err(refusal),
            None => self.assignment.build(submission.sources)?,
        };
        let outcomes = match built {
            Ok(kernel) => Ok(self.runner.run_all(&*kernel, &tests, jobs, |_| {})?),
            Err(message) => Err(message),
        };
        let mut graded = Graded::new(self.catalog, &tests, &self.runner, outcomes);
        let (name, ignored_files) = (entry.name.clone(), submission.ignored);
        graded.report.submission = Some(SubmissionRecord { name, ignored_files, fingerprint });
        graded.publish(folder, self.formats)?;
        Ok((graded.report, false))
    }
}

/// The system refused a read, as opposed to the bytes making no sense.
fn is_our_trouble(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>()).any(|cause| {
        cause.raw_os_error().is_some() && cause.kind() != std::io::ErrorKind::InvalidInput
    })
}
