//! A folder's files, held in memory.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use fs_err as fs;
use walkdir::WalkDir;

use crate::files;

/// Hidden, but part of a course.
const SETTINGS_FOLDERS: [&str; 4] = [".cargo", ".devcontainer", ".github", ".vscode"];

/// File contents by relative path, with `/` between the parts.
pub type FileSet = BTreeMap<String, Vec<u8>>;

/// Reads the files at or under each of `parts`, leaving out hidden files and editors' droppings.
pub fn read_all(root: &Path, parts: &[&str]) -> Result<FileSet> {
    let mut tree = FileSet::new();
    for part in parts {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_dropping = name.starts_with(".#") || name.ends_with(['~', '#']);
            let is_hidden = name.starts_with('.') && !SETTINGS_FOLDERS.contains(&&*name);
            entry.depth() == 0 || !(is_dropping || is_hidden)
        };
        for entry in WalkDir::new(root.join(part)).into_iter().filter_entry(is_wanted) {
            let path = entry?.into_path();
            if path.is_file() {
                tree.insert(
                    path.strip_prefix(root)?.to_string_lossy().into_owned(),
                    fs::read(&path)?,
                );
            }
        }
    }
    Ok(tree)
}

/// Makes `folder` hold exactly `tree`. Unchanged files keep their times, so builds stay warm.
pub fn mirror(tree: &FileSet, folder: &Path, is_output: impl Fn(&Path) -> bool) -> Result<()> {
    fs::create_dir_all(folder)?;
    let inputs = WalkDir::new(folder).into_iter().filter_entry(|entry| !is_output(entry.path()));
    for entry in inputs.flatten().filter(|entry| !entry.file_type().is_dir()) {
        if !tree.contains_key(&*entry.path().strip_prefix(folder)?.to_string_lossy()) {
            files::remove(entry.path())?;
        }
    }
    for (name, contents) in tree {
        let path = folder.join(name);
        if fs::read(&path).ok().as_ref() != Some(contents) {
            files::write(&path, contents)?;
        }
    }
    Ok(())
}
