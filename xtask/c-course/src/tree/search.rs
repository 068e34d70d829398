//! Finds trees, and the projects in one.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use walkdir::WalkDir;

use course::submission::is_name_for_class;
use course::{FIRST_PROJECT, Project};
use host::files;

const DEPTH: usize = 3;
/// So that a call in a home folder is refused quickly.
const ENTRY_LIMIT: usize = 20_000;

/// The folder with `Make.config`: `src`, or `folder` itself.
pub fn source_folder_in(folder: &Path) -> Option<PathBuf> {
    let is_one = |src: &PathBuf| {
        src.join("Make.config").is_file() && src.join("threads/Make.vars").is_file()
    };
    [folder.join("src"), folder.to_owned()].into_iter().find(is_one)
}

pub fn only_tree_below(start: &Path, submissions: &[PathBuf]) -> Result<Option<PathBuf>> {
    let submissions: Vec<_> =
        submissions.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let mut walk =
        WalkDir::new(start).min_depth(1).max_depth(DEPTH).sort_by_file_name().into_iter();
    let mut trees = Vec::new();
    for _ in 0..ENTRY_LIMIT {
        let Some(entry) = walk.next() else { break };
        let Some(entry) = entry.ok().filter(|entry| entry.file_type().is_dir()) else { continue };
        let name = entry.file_name().to_string_lossy();
        let holds_students_work = submissions.iter().any(|path| entry.path().starts_with(path))
            || is_name_for_class(&name)
            || entry.path().join("class.json").exists();
        if name.starts_with('.') || name == "target" || holds_students_work {
            walk.skip_current_dir();
        } else if source_folder_in(entry.path()).is_some() {
            walk.skip_current_dir();
            trees.push(entry.into_path());
        }
    }
    if trees.len() > 1 {
        let names = trees.iter().filter_map(|tree| tree.strip_prefix(start).ok());
        let names: Vec<_> = names.take(20).map(|name| name.display().to_string()).collect();
        bail!(
            "there are several Pintos trees here: {}. Go to one, or name it with `--root DIR`",
            names.join(", ")
        );
    }
    Ok(trees.pop())
}

/// Each folder with a `Make.vars` is one.
pub fn projects(src: &Path) -> Result<Vec<Project>> {
    let project = |name: String| Project {
        folder: src.join(&name),
        is_default: name == FIRST_PROJECT,
        name,
        is_implied: false,
        has_free_weights: true,
        grader: "adzuki",
    };
    let all = files::list(src)?.into_iter().map(project);
    Ok(all.filter(|project| project.folder.join("Make.vars").is_file()).collect())
}
