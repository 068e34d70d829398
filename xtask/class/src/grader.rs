//! Grades one submission against the staff's tests.

use std::path::Path;

use anyhow::{Result, bail};
use regex::Regex;

use course::submission::{Unusable, Work};
use course::{Assignment, Catalog, Runner};
use host::output::OutputFolder;
use host::{digest, file_set, files};
use report::{Conditions, Format, Graded, Report, SubmissionRecord};
use terminal::{stop, text};

use crate::attempts::{self, Found};
use crate::entry::{Entry, Origin};
use crate::folder::{self, sources_of};
use crate::provenance::Provenance;
use crate::record::Class;
use crate::{archive, changes, documents};

const REGRADE_KEPT: &str =
    "kept its regrade; to undo that, grade the first submission alone with --force";
const SENT_BEFORE: &str = "this download has the work that another download replaced";
const SENT_SINCE: &str = "the download has other work now, which the regrade keeps out";

pub struct Grader<'a> {
    pub assignment: &'a dyn Assignment,
    pub catalog: &'a Catalog,
    pub runner: Runner<'a>,
    pub conditions: &'a Conditions,
    pub formats: &'a [Format],
    pub out: &'a OutputFolder,
    pub scratch: &'a Path,
    /// What the folder held before this run.
    pub earlier: Option<&'a Class>,
    /// Whether to grade again what has not changed.
    pub is_forced: bool,
    /// Whether a submission that a regrade has replaced may take its row back.
    pub may_undo_regrade: bool,
}

/// What became of one submission.
pub struct Grade {
    pub origin: Origin,
    /// `None` if the machine could not even read it.
    pub provenance: Option<Provenance>,
    /// Its report, and whether that was there already. Or why there is no grade.
    pub result: Result<(Report, bool), String>,
}

impl Grader<'_> {
    /// Writes the report to the entry's folder, unless the one there is for the same inputs. An error
    /// means that the whole run must stop.
    pub fn grade(&self, entry: &Entry, jobs: usize) -> Result<Grade> {
        // One that cannot be listed gets its reason below.
        let own_stamp = entry.stamp().ok();
        let stamp_with = |report: &Report| {
            let facts = format!("{:?} {:?}", self.conditions, self.formats);
            let fingerprint = &report.submission.as_ref()?.fingerprint;
            Some(digest::fingerprint(&[], &[own_stamp.as_ref()?, &facts, fingerprint]))
        };
        if let Some(grade) = self.unchanged(&entry.name, stamp_with) {
            return Ok(grade);
        }
        let (mut origin, mut provenance) = (entry.origin.clone(), None);
        let result = self.find(entry).and_then(|(found, own_provenance)| {
            (origin, provenance) = (found.origin, Some(own_provenance));
            // A corrected kernel seldom comes with its documents.
            if !found.documents.is_empty() {
                let documents = documents::to_keep(found.documents);
                self.out.inner(&entry.name)?.mirror(documents::FOLDER, &documents)?;
            }
            self.grade_work(&entry.name, found.work?, jobs)
        });
        if let (Some(provenance), Ok((report, _))) = (&mut provenance, &result) {
            provenance.stamp = stamp_with(report).unwrap_or_default();
        }
        let result = match result {
            Ok(graded) => Ok(graded),
            Err(error) => Err(self.withdraw(&entry.name, error)?),
        };
        Ok(Grade { origin, provenance, result })
    }

    /// A failed build is tried again, since the sandbox or the machine may have been the cause.
    fn reusable_report(&self, name: &str) -> Option<Report> {
        let report = Report::load(&self.out.path().join(name)).ok()?;
        (!self.is_forced && report.build_error.is_none()).then_some(report)
    }

    fn unchanged(
        &self,
        name: &str,
        stamp_with: impl Fn(&Report) -> Option<String>,
    ) -> Option<Grade> {
        let earlier = self.earlier?;
        let (origin, provenance) = (earlier.origins.get(name)?, earlier.receipts.get(name)?);
        let report = self.reusable_report(name)?;
        let has_sources = self.out.path().join(sources_of(name)).is_dir();
        (has_sources && stamp_with(&report)? == provenance.stamp).then(|| Grade {
            origin: origin.clone(),
            provenance: Some(provenance.clone()),
            result: Ok((report, true)),
        })
    }

    /// A submission that a regrade has replaced gives way to the sources that were graded then. A
    /// regrade from one source file corrects those.
    fn find(&self, entry: &Entry) -> Result<(Found, Provenance)> {
        let mut found = attempts::find(entry, self.assignment, self.scratch)?;
        let earlier =
            self.earlier.and_then(|class| Some((class, class.receipts.get(&entry.name)?)));
        let saved_sources =
            |name| file_set::read_all(&self.out.path().join(sources_of(name)), &[""]);
        if let Some((class, provenance)) = earlier
            && let Some(origin) = class.origins.get(&entry.name)
            // A student may go back to an earlier version, and send that again.
            && let is_replaced = provenance.has_replaced(&found.digest, &entry.given)
            && (provenance.is_chosen || (is_replaced && !found.origin.is_later_than(origin)))
            && !self.may_undo_regrade
            && !entry.is_chosen
            && let Some(work) = &provenance.work
            && let Ok(sources) = saved_sources(&entry.name)
        {
            let upload = entry.origin.upload.clone().filter(|_| provenance.is_chosen);
            found.origin = Origin { upload: upload.or(origin.upload.clone()), ..origin.clone() };
            found.origin.notes.retain(|note| note != REGRADE_KEPT);
            found.origin.notes.push(REGRADE_KEPT.into());
            let doubt = match is_replaced {
                true => provenance.is_from_download.then_some(SENT_BEFORE),
                false => (found.digest != provenance.digest).then_some(SENT_SINCE),
            };
            found.origin.doubts = doubt.into_iter().map(String::from).collect();
            found.work = Ok(Work { sources, ..work.clone() });
            found.documents.clear();
            return Ok((found, provenance.clone()));
        }
        let earlier = earlier.map(|(_, provenance)| provenance);
        let is_regrade = entry.corrects.is_some()
            || earlier.is_some_and(|earlier| {
                !earlier.replaced_by(&found.digest, &entry.given).is_empty()
            });
        if is_regrade
            && !entry.is_from_download
            && entry.given.is_file()
            && !archive::is_archive(&entry.given)?
            && let Ok(work) = &mut found.work
            && let Ok(sources) = saved_sources(entry.corrects.as_ref().unwrap_or(&entry.name))
            && !sources.is_empty()
        {
            work.lay_over(sources, self.assignment.starter());
        }
        let provenance = Provenance::after(earlier, &found, entry);
        Ok((found, provenance))
    }

    fn grade_work(&self, name: &str, mut work: Work, jobs: usize) -> Result<(Report, bool)> {
        self.out.inner(&sources_of(name))?.mirror("", &work.sources)?;
        let facts = format!(
            "{name} {:?} {:?} {:?} {:?} {:?}",
            self.conditions, self.formats, work.notes, work.ignored, work.left_out
        );
        let fingerprint = digest::fingerprint(&[&work.sources], &[&facts]);
        let is_current = |report: &Report| {
            report.submission.as_ref().is_some_and(|old| old.fingerprint == fingerprint)
        };
        if let Some(report) = self.reusable_report(name).filter(is_current) {
            return Ok((report, true));
        }

        let tests: Vec<_> = self.catalog.tests.iter().collect();
        let (outcomes, warnings) = match self.assignment.build(&mut work)? {
            Ok(kernel) => {
                (Ok(self.runner.run_all(&*kernel, &tests, jobs, |_| {})?), kernel.warnings())
            }
            Err(message) => (Err(message), Vec::new()),
        };
        let mut graded = Graded::new(self.catalog, &tests, self.conditions, outcomes);
        graded.report.warnings = warnings.len();
        if let Some(test) = graded.report.without_verdict().find(|test| test.max_points > 0) {
            bail!("{}", test.explanation().trim_end());
        }
        graded.report.submission = Some(SubmissionRecord {
            name: name.to_owned(),
            ignored_files: work.ignored,
            left_out: work.left_out,
            fingerprint,
            notes: work.notes,
            needs_a_look: work.is_doubtful,
            likeness: work.likeness,
        });
        let out = self.out.inner(name)?;
        report::folder::withdraw(&out)?;
        out.write(changes::FILE, changes::diff(self.assignment.starter(), &work.sources))?;
        // The page is written once the whole class is known, since it names the students.
        let mut formats = self.formats.to_vec();
        formats.retain(|format| *format != Format::Html);
        graded.publish(&out, &formats)?;
        Ok((graded.report, false))
    }

    /// Takes away a submission's old grade, and returns why it has no new one. If its student can put
    /// that right, a platform gets a result that says how.
    fn withdraw(&self, name: &str, error: anyhow::Error) -> Result<String> {
        stop::check_for_stop()?;
        files::require_space(self.out.path())?;
        // A path in the scratch folder is gone by the time that anyone reads it.
        let scratch = format!(r"{}(/[^\s/:]+)*/", regex::escape(&self.scratch.to_string_lossy()));
        let reason = Regex::new(&scratch)?.replace_all(&format!("{error:#}"), "").into_owned();
        let reason = text::one_line(&text::shorten(&reason, 1000));
        if !error.is::<Unusable>() {
            report::folder::withdraw(&self.out.inner(name)?)?;
            return Ok(reason);
        }
        folder::withdraw(self.out, name)?;
        let message = format!(
            "Your submission cannot be graded: {reason}.\n{}\n",
            self.assignment.what_to_send()
        );
        let tests: Vec<_> = self.catalog.tests.iter().collect();
        let refusal = Graded::new(self.catalog, &tests, self.conditions, Err(message));
        refusal.publish_for_platforms(&self.out.inner(name)?, self.formats)?;
        Ok(reason)
    }
}
