//! A submission's files, and the kernel that a course finds among them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::host::files::FileSet;
use crate::host::text::{self, regex};

const IGNORED_SHOWN: usize = 200;

/// What a submission holds, through every layer of archives, by path.
#[derive(Default, Serialize, Deserialize)]
pub struct Contents {
    /// The text of each source file.
    pub sources: BTreeMap<String, String>,
    /// The digest of every file. It is empty for a link, or a file too large to read.
    pub digests: BTreeMap<String, String>,
    /// Source files whose text is left empty.
    pub too_large: BTreeSet<String>,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
    /// Why archives inside it could not be opened.
    pub unopened: Vec<String>,
}

/// The kernel in a submission.
#[derive(Default)]
pub struct Work {
    /// Named as in a handout.
    pub sources: FileSet,
    /// The other files that the student has changed or added.
    pub ignored: Vec<String>,
    /// What was chosen or assumed.
    pub notes: Vec<String>,
    /// Whether that was enough of a guess for a person to check.
    pub is_doubtful: bool,
    /// The same for kernels that differ only in comments and spacing. `None` for the starter.
    pub likeness: Option<String>,
}

/// For [`Work::ignored`]. Prose is the student's own, and is left out.
pub(super) fn list_ignored<'a>(changed: impl Iterator<Item = &'a str>) -> Vec<String> {
    let is_prose =
        regex!(r"(?i)\.(md|txt|pdf|docx?|odt|rtf|html?|png|jpe?g|svg|tex)$|(^|/)\.adzuki-issued$");
    let mut ignored: Vec<_> =
        changed.filter(|name| !is_prose.is_match(name)).map(text::one_line).collect();
    if ignored.len() > IGNORED_SHOWN {
        let more = ignored.drain(IGNORED_SHOWN..).count();
        ignored.push(format!("(and {more} more)"));
    }
    ignored
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// A folder of a submission, for a note.
pub(super) fn shown(folder: &str) -> String {
    if folder.is_empty() {
        "the top folder".into()
    } else {
        text::one_line(&text::shorten(folder.trim_end_matches('/'), 100))
    }
}
