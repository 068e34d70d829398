//! A class's output folder, and taking away what the grader has written there.

use std::path::Path;

use anyhow::Result;

use host::output::OutputFolder;

use crate::names::SOURCES;

pub fn open(folder: &Path, is_chosen: bool) -> Result<OutputFolder> {
    OutputFolder::open(folder, is_chosen, || compat::results::written_by_grade(folder))
}

/// Where a kernel is laid out for a plagiarism detector, which takes a folder for each submission.
pub fn sources_of(name: &str) -> String {
    format!("{SOURCES}/{name}/")
}

/// Removes one submission's reports and sources.
pub fn withdraw(out: &OutputFolder, name: &str) -> Result<()> {
    report::folder::withdraw(out, &format!("{name}/"))?;
    out.remove_under(&sources_of(name), |_| true)
}
