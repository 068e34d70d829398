//! What a course is: its tests, how to build its kernel, and how to boot one test.
//!
//! Each kind of course implements [`Course`] in a folder of its own. Only this file knows them all.

mod backtrace;
mod blame;
#[cfg(feature = "full")]
mod c;
mod debug_info;
mod interface;
pub mod runner;
pub mod rust;
pub mod submission;
mod weights;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::host::edition::NeedsFullGrader;
use crate::host::files;

pub use interface::{Assignment, Built, Course, MESSAGE_LIMIT, Optimisation, Terms};

/// Looks in `start`, or the current folder, and then in the folders above it. Failing that, takes the
/// one C tree below it that is not among the `submissions`.
pub fn find(
    start: Option<&Path>,
    project: Option<&str>,
    submissions: &[PathBuf],
) -> Result<Box<dyn Course>> {
    let start = start.unwrap_or(Path::new("."));
    let start = files::real_path(start)?;
    for folder in start.ancestors() {
        if let Some(workspace) = rust::Workspace::open(folder)? {
            if project.is_some_and(|project| project != "threads") {
                bail!("the Rust course has only the threads project; leave out `--project`");
            }
            return Ok(Box::new(workspace));
        }
        #[cfg(feature = "full")]
        if let Some(tree) = c::Tree::open(folder, &start, project)? {
            return Ok(Box::new(tree));
        }
    }
    if cfg!(not(feature = "full")) {
        let _ = submissions;
        bail!(NeedsFullGrader);
    }
    #[cfg(feature = "full")]
    if let Some(tree) = c::Tree::open_below(&start, project, submissions)? {
        return Ok(Box::new(tree));
    }
    bail!(
        "there is no course in {} or above it.\nGo to an Adzuki checkout or handout, or to a C \
         Pintos tree (its top folder, src or a project's folder), or name one with `--root DIR`.",
        start.display()
    )
}

/// For the commands that look after Adzuki's own workspace.
pub fn find_workspace(start: Option<&Path>, command: &str) -> Result<rust::Workspace> {
    rust::Workspace::open(find(start, None, &[])?.root())?
        .with_context(|| format!("`{command}` is not supported in a C Pintos tree"))
}
