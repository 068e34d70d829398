//! The files that a run leaves in its output folder.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{Graded, JSON, Report, Status, TestRecord, grade_file, markdown, platforms, pretty};
use crate::host::output::OutputFolder;

/// All that Classroom 50 shows students besides their scores. GitHub takes 125,000 characters.
const RELEASE_BODY: &str = "release-body.md";
const RELEASE_LIMIT: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// report.html: a page with diffs and plots
    Html,
    /// junit.xml
    Junit,
    /// result.json and release-body.md, for Classroom 50
    Classroom50,
    /// results.json, for Gradescope
    Gradescope,
}

impl Format {
    pub fn file(self) -> &'static str {
        match self {
            Self::Html => "report.html",
            Self::Junit => "junit.xml",
            Self::Classroom50 => "result.json",
            Self::Gradescope => "results.json",
        }
    }

    fn render(self, report: &Report) -> Result<String> {
        match self {
            #[cfg(feature = "pages")]
            Self::Html => Ok(super::html::render(report)),
            #[cfg(feature = "pages")]
            Self::Junit => super::junit::render(report),
            #[cfg(not(feature = "pages"))]
            Self::Html | Self::Junit => Err(crate::host::edition::NeedsFullGrader.into()),
            Self::Classroom50 => pretty(&platforms::classroom50(report)),
            Self::Gradescope => pretty(&platforms::gradescope(report)),
        }
    }
}

impl Graded<'_> {
    /// Writes every file, with `prefix` before its name. `report.json` comes last, so if it is there, so
    /// are the others.
    pub fn publish(&self, out: &OutputFolder, prefix: &str, formats: &[Format]) -> Result<()> {
        let mut files = Vec::new();
        for (test, outcome) in &self.outcomes {
            let record = TestRecord::new(test, Some(&outcome.verdict));
            files.push((format!("{}.output", test.path), outcome.log.clone().into()));
            files.extend(outcome.files.clone());
            files.push((format!("{}.result", test.path), grade_file::result(&record).into()));
        }
        files.extend(self.in_formats(formats)?);
        files.push(("results".into(), grade_file::results(&self.report).into()));
        files.push(("grade".into(), grade_file::grade(self).into()));
        files.push((JSON.into(), pretty(&self.report)?.into()));
        write_all(out, prefix, files)
    }

    /// Writes only what a platform shows its student, for a submission that has no grade.
    pub fn publish_for_platforms(
        &self,
        out: &OutputFolder,
        prefix: &str,
        formats: &[Format],
    ) -> Result<()> {
        let mut formats = formats.to_vec();
        formats.retain(|format| matches!(format, Format::Classroom50 | Format::Gradescope));
        write_all(out, prefix, self.in_formats(&formats)?)
    }

    fn in_formats(&self, formats: &[Format]) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for format in formats {
            files.push((format.file().into(), format.render(&self.report)?.into()));
        }
        if formats.contains(&Format::Classroom50) {
            files
                .push((RELEASE_BODY.into(), markdown::summary(&self.report, RELEASE_LIMIT).into()));
        }
        Ok(files)
    }
}

fn write_all(out: &OutputFolder, prefix: &str, files: Vec<(String, Vec<u8>)>) -> Result<()> {
    files.iter().try_for_each(|(name, _)| out.require_free(&format!("{prefix}{name}")))?;
    files.iter().try_for_each(|(name, bytes)| out.write(&format!("{prefix}{name}"), bytes))
}

fn summaries() -> impl Iterator<Item = &'static str> {
    let formats = Format::value_variants().iter().map(|format| format.file());
    [JSON, "grade", "results", RELEASE_BODY].into_iter().chain(formats)
}

/// Removes what `publish` wrote, so that it cannot pass for this run's.
pub fn withdraw(out: &OutputFolder, prefix: &str) -> Result<()> {
    out.vacate(&format!("{prefix}{JSON}"))?;
    out.remove_under(prefix, |name| {
        name.starts_with("tests/") || summaries().any(|ours| ours == name)
    })
}

/// The files that the report in `folder` accounts for, where an earlier release kept no list of them.
pub fn written_with_report(folder: &Path) -> Vec<String> {
    let Ok(report) = Report::load(folder) else { return Vec::new() };
    let run = report.tests.iter().filter(|test| test.status != Status::NotRun);
    let of_test = |test: &TestRecord| {
        let archive = test.path.strip_suffix("-persistence").map(|path| format!("{path}.tar"));
        ["output", "result"].map(|end| format!("{}.{end}", test.path)).into_iter().chain(archive)
    };
    summaries().map(String::from).chain(run.flat_map(of_test)).collect()
}
