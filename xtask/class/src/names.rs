//! Gives each submission a name of its own, the same in every run and shard.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use terminal::text;

use crate::entry::{Entry, Origin, Person};

/// What a class's folder holds besides a folder for each submission.
pub const RECORD: &str = "class.json";
pub const GRADEBOOK: &str = "gradebook.csv";
pub const PASS_RATES: &str = "pass-rates.csv";
pub const IMPORT: &str = "import.csv";
pub const HISTORY: &str = "history.csv";
pub const PAGE: &str = "class.html";
pub const SOURCES: &str = "graded-sources";
pub const STARTER: &str = "starter-sources";
pub const BLANK_MARKS: &str = "marks-blank.csv";
pub const FEEDBACK: &str = "feedback";
pub const FEEDBACK_ZIP: &str = "feedback.zip";
pub const RESERVED: [&str; 11] = [
    RECORD,
    GRADEBOOK,
    PASS_RATES,
    IMPORT,
    HISTORY,
    PAGE,
    SOURCES,
    STARTER,
    BLANK_MARKS,
    FEEDBACK,
    FEEDBACK_ZIP,
];

pub static ARCHIVE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)(\.tar)?\.(zip|tar|t?gz|t?bz2?|t?xz|t?zst|7z|rar|bundle)$")
        .expect("a valid pattern")
});

/// Sorts entries by name. Those with none get their file's, with its folder's in front if that is
/// shared, and then a number. One that was in `earlier` at the same path keeps its name.
pub fn assign(entries: &mut [Entry], earlier: &BTreeMap<String, Origin>) {
    let known: HashMap<_, _> =
        earlier.iter().filter_map(|(name, origin)| Some((origin.path.as_ref()?, name))).collect();
    for entry in entries.iter_mut() {
        if let Some(path) = &entry.origin.path {
            entry.name = known.get(path).map_or_else(|| stem(path), |&name| name.clone());
        }
    }
    // Some file systems take `Kim` and `kim` for the same folder.
    let mut uses: HashMap<_, _> = RESERVED.map(|name| (name.to_owned(), 1)).into();
    entries.iter().for_each(|entry| *uses.entry(entry.name.to_lowercase()).or_default() += 1);
    let mut taken: HashSet<_> = uses
        .iter()
        .filter(|(name, count)| **count == 1 || RESERVED.contains(&name.as_str()))
        .map(|(name, _)| name.clone())
        .collect();
    let is_known =
        |entry: &Entry| entry.origin.path.as_ref().is_some_and(|path| known.contains_key(path));
    taken.extend(
        entries.iter().filter(|entry| is_known(entry)).map(|entry| entry.name.to_lowercase()),
    );
    let is_shared = |entry: &&mut Entry| uses[&entry.name.to_lowercase()] > 1 && !is_known(entry);
    for entry in entries.iter_mut().filter(is_shared) {
        let folder = entry.origin.path.as_deref().and_then(Path::parent);
        let longer =
            folder.map_or(entry.name.clone(), |folder| format!("{}-{}", stem(folder), entry.name));
        let mut choices =
            std::iter::once(longer.clone()).chain((2..).map(|n| format!("{longer}-{n}")));
        entry.name = choices.find(|choice| taken.insert(choice.to_lowercase())).unwrap_or(longer);
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
}

/// With each person's id, so that it does not depend on who else is in the class.
pub fn of(people: &[Person]) -> String {
    let one = |person: &Person| {
        let id = if person.id.is_empty() { &person.email } else { &person.id };
        let parts = [&person.name, id].into_iter().filter(|part| !part.is_empty());
        let mut parts: Vec<_> = parts.map(|part| &part[..part.floor_char_boundary(40)]).collect();
        parts.dedup();
        parts.join("-")
    };
    safe(&people.iter().map(one).collect::<Vec<_>>().join("+"))
}

/// `name`, with a number after it if it is taken.
pub fn unused(name: &str, taken: &[String]) -> String {
    let is_free = |choice: &String| {
        let mut taken = taken.iter().map(String::as_str).chain(RESERVED);
        taken.all(|other| other.to_lowercase() != choice.to_lowercase())
    };
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    std::iter::once(name.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
}

fn stem(path: &Path) -> String {
    safe(&path.file_name().unwrap_or_default().to_string_lossy())
}

pub fn safe(name: &str) -> String {
    let name = text::one_line(&ARCHIVE.replace(name, "")).replace(['\\', '/'], "_");
    let name = name[..name.floor_char_boundary(100)].trim_start_matches(['.', ' ']).trim_end();
    if name.is_empty() { "unnamed".into() } else { name.into() }
}

/// Whether a name read from a file could have come from [`assign`], and so stays in its folder.
pub fn is_sound(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with('.')
        && !name.contains('/')
        && text::one_line(name) == name
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::PathBuf;

    use proptest::prelude::*;

    use super::*;

    fn name_all(paths: BTreeSet<PathBuf>) -> Vec<Entry> {
        let mut entries: Vec<_> =
            paths.into_iter().map(|path| Entry::at(String::new(), path)).collect();
        assign(&mut entries, &BTreeMap::new());
        entries
    }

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
