//! Where the user programs are, and what they are called.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use regex::regex;

use host::text_file;

pub(super) const LIST: &str = "tests/user/src/programs.rs";
pub(super) const FILES: &str = "tests/user/files";
pub(super) const EXAMPLES: &str = "user/examples";

/// The tests' programs.
pub(super) fn names(root: &Path) -> Result<BTreeSet<String>> {
    Ok(names_in(&text_file::read_course_file(&root.join(LIST))?))
}

pub(super) fn names_in(list: &str) -> BTreeSet<String> {
    let lines = regex!(r"(?m)^[ \t]*([a-z0-9_]+)[ \t]*=>").captures_iter(list);
    lines.map(|line| line[1].replace('_', "-")).collect()
}

/// The function that is a program's `main`.
pub(super) fn symbol(name: &str) -> String {
    format!("program_{}", name.replace('-', "_"))
}

/// The first directive that has `word` in it, or else the first line.
pub(super) fn line_with(file: &Path, word: &str) -> usize {
    let text = text_file::read_course_file(file).unwrap_or_default();
    let has_word = |line: &str| {
        regex!(r"^\s*@(run|put)").is_match(line)
            && line.split_whitespace().any(|other| other == word)
    };
    text.lines().position(has_word).unwrap_or(0) + 1
}
