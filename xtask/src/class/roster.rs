//! Gives each submission a name of its own, the same in every run and shard.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::SUMMARY_FILES;
use crate::host::files;
use crate::host::text::{self, regex};

pub struct Entry {
    /// Safe as a folder's name and on a terminal.
    pub name: String,
    pub path: PathBuf,
}

/// Sorted by name. Submissions with equal names get their folder's name in front, then a number.
pub fn from_paths(paths: &[PathBuf]) -> Result<Vec<Entry>> {
    let locate = |path: &PathBuf| {
        let real = files::real_path(path)?;
        // A link keeps its own name, but `.` and `..` have none.
        Ok(if path.file_name().is_some() {
            std::path::absolute(path)?.components().collect()
        } else {
            real
        })
    };
    Ok(name_all(paths.iter().map(locate).collect::<Result<_>>()?))
}

fn name_all(paths: BTreeSet<PathBuf>) -> Vec<Entry> {
    // Some file systems take `Kim` and `kim` for the same folder.
    let plain: Vec<_> = paths.iter().map(|path| stem(path).to_lowercase()).collect();
    let is_shared =
        |name: &str| plain.iter().filter(|other| **other == name.to_lowercase()).count() > 1;
    let mut taken: HashSet<String> = SUMMARY_FILES.map(String::from).into();
    taken.extend(plain.iter().filter(|name| !is_shared(name)).cloned());

    let mut entries = Vec::new();
    for path in paths {
        let mut name = stem(&path);
        if is_shared(&name) || SUMMARY_FILES.contains(&name.to_lowercase().as_str()) {
            let longer = format!("{}-{name}", stem(path.parent().unwrap_or(&path)));
            let mut choices =
                std::iter::once(longer.clone()).chain((2..).map(|n| format!("{longer}-{n}")));
            name = choices.find(|choice| taken.insert(choice.to_lowercase())).unwrap_or(longer);
        }
        entries.push(Entry { name, path });
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    entries
}

fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = regex!(r"(?i)\.(zip|tar\.gz|tgz|tar)$").replace(&name, "");
    let name = text::one_line(&name).replace('\\', "_");
    let name = name[..name.floor_char_boundary(100)].trim_start_matches(['.', ' ']).trim_end();
    if name.is_empty() { "unnamed".into() } else { name.into() }
}

/// Whether a name read from a file could have come from [`from_paths`], and so stays in its folder.
pub fn is_sound(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with('.')
        && !name.contains('/')
        && text::one_line(name) == name
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn equal_names_are_told_apart_by_their_folders() {
        let paths = ["/a/hw.zip", "/b/hw.tar.gz", "/b/HW", "/c/kim", "/c/a-hw", "/c/gradebook.csv"];
        let names: Vec<_> =
            name_all(paths.map(PathBuf::from).into()).into_iter().map(|e| e.name).collect();
        assert_eq!(names, ["a-hw", "a-hw-2", "b-HW", "b-hw-2", "c-gradebook.csv", "kim"]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn names_never_collide(paths in prop::collection::btree_set("/[aA]/[aA2.\n-]{1,4}(\\.zip)?", 1..12)) {
            let paths: BTreeSet<_> = paths.iter().map(PathBuf::from).collect();
            let (count, entries) = (paths.len(), name_all(paths));
            prop_assert!(entries.iter().all(|entry| is_sound(&entry.name)));
            prop_assert_eq!(entries.iter().map(|e| e.name.to_lowercase()).collect::<HashSet<_>>().len(), count);
        }
    }
}
