//! A class's output folder, and taking away what the grader has written there.

use std::path::Path;

use anyhow::Result;

use host::output::OutputFolder;

use crate::changes;
use crate::names::{HISTORY, RECORD, SOURCES};

pub fn open(folder: &Path, is_chosen: bool) -> Result<OutputFolder> {
    OutputFolder::open(folder, is_chosen, || compat::results::written_by_grade(folder))
}

/// Where a kernel is laid out for a plagiarism detector, which takes a folder for each submission.
pub fn sources_of(name: &str) -> String {
    format!("{SOURCES}/{name}")
}

/// Removes one submission's reports and sources.
pub fn withdraw(out: &OutputFolder, name: &str) -> Result<()> {
    let reports = out.inner(name)?;
    report::folder::withdraw(&reports)?;
    reports.remove_under(changes::FILE, str::is_empty)?;
    out.inner(&sources_of(name))?.remove_under("", |_| true)
}

/// Removes all but the history. The record has that, so it stays until a new one takes its place.
pub fn clear(out: &OutputFolder) -> Result<()> {
    for name in out.inner_names() {
        out.inner(&name)?.remove_under("", |_| true)?;
    }
    out.remove_under("", |name| name != RECORD && name != HISTORY)
}
