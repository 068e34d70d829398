//! A class's output folder, and taking away what the grader has written there.

use std::path::Path;

use anyhow::Result;

use super::names::{RESERVED, SOURCES, STARTER};
use super::record::Class;
use crate::host::files;
use crate::host::output::OutputFolder;
use crate::report;

pub fn open(folder: &Path, is_chosen: bool) -> Result<OutputFolder> {
    OutputFolder::open(folder, is_chosen, || written_with_record(folder))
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

/// What the record in `folder` accounts for, where an earlier release kept no list.
fn written_with_record(folder: &Path) -> Vec<String> {
    let Ok(class) = Class::load(folder) else { return Vec::new() };
    let mut names: Vec<_> = RESERVED.map(String::from).into();
    let sources = class.roster.iter().map(|name| sources_of(name)).chain([STARTER.into()]);
    names.extend(
        sources.flat_map(|part| files::read_all(folder, &[&part]).unwrap_or_default().into_keys()),
    );
    for name in &class.roster {
        let reports = report::folder::written_with_report(&folder.join(name));
        names.extend(reports.iter().map(|file| format!("{name}/{file}")));
    }
    names
}
