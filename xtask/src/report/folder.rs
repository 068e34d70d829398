//! The files that a run leaves in its output folder.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use super::{Graded, JSON, Report, TestRecord, grade_file, markdown, platforms, pretty};
use crate::host::files;

/// All that Classroom 50 shows students besides their scores. GitHub takes 125,000 characters.
const RELEASE_BODY: &str = "release-body.md";
const RELEASE_LIMIT: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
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
    fn file(self) -> &'static str {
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
    /// Writes every file. `report.json` comes last, so if it is there, so are the others.
    pub fn publish(&self, folder: &Path, formats: &[Format]) -> Result<()> {
        for (test, outcome) in &self.outcomes {
            let record = TestRecord::new(test, Some(&outcome.verdict));
            files::write(&folder.join(format!("{}.output", test.path)), &outcome.log)?;
            outcome
                .files
                .iter()
                .try_for_each(|(name, bytes)| files::write(&folder.join(name), bytes))?;
            files::write(
                &folder.join(format!("{}.result", test.path)),
                grade_file::result(&record),
            )?;
        }
        for format in formats {
            files::write(&folder.join(format.file()), format.render(&self.report)?)?;
        }
        if formats.contains(&Format::Classroom50) {
            files::write(
                &folder.join(RELEASE_BODY),
                markdown::summary(&self.report, RELEASE_LIMIT),
            )?;
        }
        files::write(&folder.join("results"), grade_file::results(&self.report))?;
        files::write(&folder.join("grade"), grade_file::grade(self))?;
        files::write(&folder.join(JSON), pretty(&self.report)?)
    }
}

/// Removes what `publish` writes, and nothing else, so that it cannot pass for this run's.
pub fn withdraw(folder: &Path) -> Result<()> {
    let formats = Format::value_variants().iter().map(|format| format.file());
    let summaries = [JSON, "grade", "results", RELEASE_BODY]
        .into_iter()
        .chain(formats)
        .map(|name| folder.join(name));
    let per_test = walkdir::WalkDir::new(folder.join("tests")).into_iter().flatten();
    let per_test = per_test.map(walkdir::DirEntry::into_path).filter(|path| {
        path.extension().is_some_and(|extension| {
            ["output", "result", "tar"].iter().any(|ours| extension == *ours)
        })
    });
    summaries
        .chain(per_test)
        .filter(|path| path.is_file())
        .try_for_each(|path| files::remove(&path))
}
