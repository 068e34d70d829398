//! A submission's files, and the kernel that a course finds among them.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use crate::host::files::{FileSet, MIB};
use crate::host::text::{self, regex};

const IGNORED_SHOWN: usize = 200;
/// With more from the starter than this, a note only counts them.
const NAMED_IN_A_NOTE: usize = 12;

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

/// A kernel that one folder of a submission gives.
pub(super) struct Candidate<Files> {
    pub folder: String,
    /// Whether it is more than a few loose files.
    pub is_whole: bool,
    /// `None` if it is the starter.
    pub likeness: Option<String>,
    pub files: Files,
}

/// The one that is graded, and what staff should know of that choice.
pub(super) struct Choice<Files> {
    pub kernel: Candidate<Files>,
    /// Where an untouched starter lies beside it.
    starter: Option<String>,
    /// Where changed files lie that are no part of it.
    strays: Vec<String>,
    unopened: Vec<String>,
}

impl<Files> Choice<Files> {
    /// Of equal `kernels`, the first is taken. Whole ones must come first. The error for none is `absence`.
    pub fn among(
        kernels: Vec<Candidate<Files>>,
        contents: &Contents,
        absence: &str,
    ) -> Result<Self> {
        let (starters, mut changed): (Vec<_>, Vec<_>) =
            kernels.into_iter().partition(|kernel| kernel.likeness.is_none());
        let mut seen = HashSet::new();
        changed.retain(|kernel| seen.insert(kernel.likeness.clone()));
        let has_whole_kernel = changed.first().is_some_and(|kernel| kernel.is_whole);
        let (mut changed, strays): (Vec<_>, Vec<_>) =
            changed.into_iter().partition(|kernel| kernel.is_whole == has_whole_kernel);
        if let [first, second, ..] = &changed[..] {
            bail!(
                "it has two kernels that differ from the starter, in {} and {}; grade the right one by itself",
                shown(&first.folder),
                shown(&second.folder)
            );
        }
        let (kernel, starter) = match (changed.pop(), starters.into_iter().next()) {
            (Some(only), starter) => (only, starter.map(|starter| starter.folder)),
            (None, _) if !contents.unopened.is_empty() => bail!(contents.unopened.join("; ")),
            (None, Some(starter)) => (starter, None),
            (None, None) if contents.digests.is_empty() => bail!("it is empty"),
            (None, None) => bail!("{absence}"),
        };
        let strays = strays.into_iter().map(|stray| stray.folder).collect();
        Ok(Self { kernel, starter, strays, unopened: contents.unopened.clone() })
    }

    /// All but the sources and the ignored files. `from_starter` names the files that the kernel lacked.
    pub fn describe(&self, is_in_usual_place: bool, from_starter: &[String]) -> Work {
        let is_starter = self.kernel.likeness.is_none();
        let mut notes = Vec::new();
        if !is_in_usual_place || self.starter.is_some() {
            notes.push(format!("graded {}", shown(&self.kernel.folder)));
        }
        notes.extend(
            self.starter
                .iter()
                .map(|folder| format!("passed over the untouched starter in {}", shown(folder))),
        );
        notes.extend(is_starter.then(|| "unchanged starter".into()));
        match from_starter.len() {
            0 => {}
            1..=NAMED_IN_A_NOTE => {
                notes.push(format!("from the starter: {}", from_starter.join(", ")))
            }
            count => notes.push(format!("{count} files from the starter")),
        }
        notes.extend(
            self.strays
                .iter()
                .map(|folder| format!("left out loose kernel files in {}", shown(folder))),
        );
        notes.extend(self.unopened.iter().cloned());
        Work {
            notes,
            is_doubtful: is_starter || !self.strays.is_empty() || !self.unopened.is_empty(),
            likeness: self.kernel.likeness.clone(),
            ..Work::default()
        }
    }

    pub fn has_strays(&self) -> bool {
        !self.strays.is_empty()
    }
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

/// Each file is charged 4 KiB besides its text, so that many small ones count too.
pub(super) fn require_size_within(limit: u64, sources: &FileSet) -> Result<()> {
    let size: usize = sources.values().map(|bytes| bytes.len() + 4096).sum();
    ensure!(size as u64 <= limit, "its kernel sources are over {} MiB", limit / MIB);
    Ok(())
}

/// A folder of a submission, for a note.
fn shown(folder: &str) -> String {
    if folder.is_empty() {
        "the top folder".into()
    } else {
        text::one_line(&text::shorten(folder.trim_end_matches('/'), 100))
    }
}
