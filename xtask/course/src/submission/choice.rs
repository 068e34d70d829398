//! Chooses among the kernels that a submission holds.

use std::collections::HashSet;

use anyhow::{Result, bail};

use terminal::text;

use super::{Contents, Work, tree_around};

/// With more from the starter than this, a note only counts them.
const NAMED_IN_A_NOTE: usize = 12;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoKernel(String);

/// A kernel that one folder of a submission gives.
pub struct Candidate<Files> {
    pub folder: String,
    /// Whether it is more than a few loose files.
    pub is_whole: bool,
    /// `None` if it is the starter.
    pub likeness: Option<String>,
    pub files: Files,
}

/// The one that is graded, and what staff should know of that choice.
pub struct Choice<Files> {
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
        let is_packed =
            |copy| changed.iter().any(|kernel| is_packed_inside(copy, kernel, contents));
        let mut are_packed = changed.iter().map(is_packed).collect::<Vec<_>>().into_iter();
        changed.retain(|_| are_packed.next() == Some(false));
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
            (None, None) if contents.digests.is_empty() => bail!(NoKernel("it is empty".into())),
            (None, None) => bail!(NoKernel(absence.into())),
        };
        let strays = strays.into_iter().map(|stray| stray.folder).collect();
        Ok(Self { kernel, starter, strays, unopened: contents.unopened.clone() })
    }

    /// All but its files. `from_starter` names the files that the kernel lacked.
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
            folder: self.kernel.folder.clone(),
            is_whole: self.kernel.is_whole,
            is_doubtful: is_starter || !self.strays.is_empty() || !self.unopened.is_empty(),
            likeness: self.kernel.likeness.clone(),
            ..Work::default()
        }
    }

    pub fn has_strays(&self) -> bool {
        !self.strays.is_empty()
    }
}

/// Whether `copy` is in an archive that lies in the tree of `kernel`, as one that `make submission` wrote does.
fn is_packed_inside<Files>(
    copy: &Candidate<Files>,
    kernel: &Candidate<Files>,
    contents: &Contents,
) -> bool {
    let tree = tree_around(&kernel.folder);
    let holds = |archive: &String, folder: &str| folder.starts_with(&format!("{archive}/"));
    kernel.is_whole
        && contents.archives.iter().any(|archive| {
            archive.starts_with(&*tree)
                && holds(archive, &copy.folder)
                && !holds(archive, &kernel.folder)
        })
}

/// A folder of a submission, for a note.
fn shown(folder: &str) -> String {
    if folder.is_empty() {
        "the top folder".into()
    } else {
        text::one_line(&text::shorten(folder.trim_end_matches('/'), 100))
    }
}
