//! The files that a run leaves in its output folder.

use anyhow::Result;
use clap::ValueEnum;

use host::output::OutputFolder;

use crate::{Format, Graded, JSON, TestRecord, grade_file, pretty};

impl Graded<'_> {
    /// Writes every file. `report.json` comes last, so if it is there, so are the others.
    pub fn publish(&self, out: &OutputFolder, formats: &[Format]) -> Result<()> {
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
        write_all(out, files)
    }

    /// Writes only what a platform shows its student, for a submission that has no grade.
    pub fn publish_for_platforms(&self, out: &OutputFolder, formats: &[Format]) -> Result<()> {
        let mut formats = formats.to_vec();
        formats.retain(|format| format.is_for_platform());
        write_all(out, self.in_formats(&formats)?)
    }

    fn in_formats(&self, formats: &[Format]) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for (name, render) in formats.iter().flat_map(|format| format.files()) {
            files.push((name.to_string(), render(&self.report)?.into()));
        }
        Ok(files)
    }
}

fn write_all(out: &OutputFolder, files: Vec<(String, Vec<u8>)>) -> Result<()> {
    files.iter().try_for_each(|(name, _)| out.require_free(name))?;
    files.iter().try_for_each(|(name, bytes)| out.write(name, bytes))
}

fn summaries() -> impl Iterator<Item = &'static str> {
    let optional = Format::value_variants().iter().flat_map(|format| format.files());
    [JSON, "grade", "results"].into_iter().chain(optional.map(|(name, _)| *name))
}

/// Removes what `publish` wrote, so that it cannot pass for this run's.
pub fn withdraw(out: &OutputFolder) -> Result<()> {
    out.vacate(JSON)?;
    out.remove_under("", |name| name.starts_with("tests/") || summaries().any(|ours| ours == name))
}
