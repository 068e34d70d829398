//! Finds the tree and the project that the user means.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use walkdir::WalkDir;

use crate::course::submission::is_name_for_class;
use crate::host::files;

pub(super) const FIRST_PROJECT: &str = "threads";
const USUAL_ORDER: [&str; 4] = [FIRST_PROJECT, "userprog", "vm", "filesys"];
const DEPTH: usize = 3;
/// So that a call in a home folder is refused quickly.
const ENTRY_LIMIT: usize = 20_000;

/// The folder with `Make.config`: `src`, or `folder` itself.
pub(super) fn source_folder_in(folder: &Path) -> Option<PathBuf> {
    let is_one = |src: &PathBuf| {
        src.join("Make.config").is_file() && src.join("threads/Make.vars").is_file()
    };
    [folder.join("src"), folder.to_owned()].into_iter().find(is_one)
}

pub(super) fn only_tree_below(start: &Path, submissions: &[PathBuf]) -> Result<Option<PathBuf>> {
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

/// The project that was named, or that `start` is in. Otherwise the first, with a word about the others.
pub(super) fn project(
    src: &Path,
    start: &Path,
    named: Option<&str>,
) -> Result<(String, Option<String>)> {
    let mut all = files::list(src)?;
    all.retain(|name| src.join(name).join("Make.vars").is_file());
    all.sort_by_key(|name| {
        (USUAL_ORDER.iter().position(|usual| usual == name).unwrap_or(usize::MAX), name.clone())
    });
    if let Some(named) = named.map(|named| named.trim_end_matches('/')) {
        if !all.iter().any(|name| name == named) {
            bail!("this tree has no project `{named}`; it has {}", all.join(", "));
        }
        return Ok((named.to_owned(), None));
    }
    if let Some(current) = all.iter().find(|name| start.starts_with(src.join(name))) {
        return Ok((current.clone(), None));
    }
    let others = format!(
        "This is the {FIRST_PROJECT} project. For another ({}), go to its folder or add `--project NAME`.",
        all[1..].join(", ")
    );
    Ok((FIRST_PROJECT.into(), (all.len() > 1).then_some(others)))
}
