//! A submission's files, and the kernel that a course finds among them.
//!
//! Every file is accounted for: it is used, or it is as the course issued it, or it is named with the
//! reason that it was left out.

mod accounts;
mod choice;
mod corrections;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use regex::regex;
use serde::{Deserialize, Serialize};

use host::file_set::FileSet;
use host::files::MIB;

pub use accounts::{LeftOut, Role, list_ignored};
pub use choice::{Candidate, Choice, NoKernel};
pub use corrections::without_copy_mark;

/// What a submission holds, through every layer of archives, by path.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Contents {
    /// The text of each source file.
    pub sources: BTreeMap<String, String>,
    /// The digest of every file. It is empty for a link.
    pub digests: BTreeMap<String, String>,
    /// Source files whose text is left empty.
    pub too_large: BTreeSet<String>,
    /// The archives inside it that were opened. Each is a folder in the paths of its files.
    pub archives: BTreeSet<String>,
    /// The folders of build products, version control and the like, which were not read.
    pub clutter: BTreeSet<String>,
    /// For each name at its top, how many of its uploads came before that one.
    pub upload_order: BTreeMap<String, usize>,
    /// When its commit was made, if it is a clone, with how many seconds that clock is east of UTC.
    pub commit_time: Option<(String, i32)>,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
    /// What a person should check about that.
    pub doubts: Vec<String>,
    /// Why archives inside it could not be opened.
    pub unopened: Vec<String>,
}

/// The kernel in a submission.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Work {
    /// Named as in a handout.
    #[serde(skip)]
    pub sources: FileSet,
    /// Where it lies in the submission.
    pub folder: String,
    /// Whether it is more than a few loose files.
    pub is_whole: bool,
    /// The submission's files that it is made of.
    #[serde(skip)]
    pub used: BTreeSet<String>,
    /// New source files that no Makefile lists, or no module declares, by their names in the kernel.
    pub unlisted: Vec<String>,
    /// The file that should list them, if the student did not send that.
    pub missing_list: Option<String>,
    /// The course's files that the student has changed, and other files in the kernel's own tree.
    pub ignored: Vec<String>,
    pub left_out: Vec<LeftOut>,
    /// What was chosen or assumed.
    pub notes: Vec<String>,
    /// Whether that was enough of a guess for a person to check.
    pub is_doubtful: bool,
    /// The same for kernels that differ only in comments and spacing. `None` for the starter.
    pub likeness: Option<String>,
}

/// What a course knows about its students' files.
pub trait Finder {
    /// The error says why there is no one kernel to grade.
    fn find(&self, contents: &Contents) -> Result<Work>;

    /// The name in the kernel of a source file that was sent by itself.
    fn place_of(&self, file_name: &str) -> String;

    /// What a file is that `work` does not use.
    fn role_of(&self, path: &str, contents: &Contents, work: &Work) -> Role;
}

/// Finds the kernel, and accounts for every other file.
pub fn examine(finder: &dyn Finder, starter: &FileSet, mut contents: Contents) -> Result<Work> {
    corrections::undo_copy_marks(&mut contents, starter);
    let mut replaced = corrections::apply_loose_files(finder, &mut contents);
    let mut work = finder.find(&contents)?;
    work.notes.extend(contents.notes.iter().take(5).chain(&contents.doubts).cloned());
    work.is_doubtful |= !contents.doubts.is_empty();
    replaced.extend(
        contents
            .clutter
            .iter()
            .map(|name| LeftOut::new(name, "it is not the student's own writing")),
    );
    accounts::settle(finder, &contents, &mut work, replaced);
    Ok(work)
}

impl Contents {
    /// Whether `path` is in an archive that lies inside `folder`.
    pub fn is_packed_in(&self, folder: &str, path: &str) -> bool {
        let holds = |archive: &String| path.starts_with(&format!("{archive}/"));
        self.archives.iter().any(|archive| archive.len() >= folder.len() && holds(archive))
    }
}

impl Work {
    /// A kernel that does not build may lack only the list of its files, so it gets no zero.
    pub fn require_all_listed(&self) -> Result<()> {
        match self.missing_list.as_ref().filter(|_| !self.unlisted.is_empty()) {
            Some(list) => Err(Unusable(format!(
                "it has the new {} but no {list}, and does not build",
                self.unlisted.join(", ")
            ))
            .into()),
            None => Ok(()),
        }
    }

    /// Takes from `earlier` the files that would have come from the starter.
    pub fn lay_over(&mut self, earlier: FileSet, starter: &FileSet) {
        let mut own = std::mem::replace(&mut self.sources, earlier);
        own.retain(|name, bytes| starter.get(name) != Some(bytes));
        self.sources.extend(own);
        self.notes.retain(|note| !note.contains("from the starter"));
        self.notes.push("laid the one file over the sources that were graded before".into());
        self.is_doubtful = true;
    }

    /// Records that the unlisted files have been built after all.
    pub fn count_unlisted(&mut self) {
        let names = std::mem::take(&mut self.unlisted);
        self.left_out.retain(|file| file.reason != accounts::UNLISTED);
        self.notes.retain(|note| !note.starts_with(accounts::UNLISTED_NOTE));
        self.notes.push(format!("also built {}, which no Makefile lists", names.join(", ")));
    }
}

/// What a student sent cannot be graded, and the machine is not to blame.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unusable(pub String);

/// The top of the tree whose kernel is in `folder`.
pub fn tree_around(folder: &str) -> Cow<'_, str> {
    regex!(r"(?i)(kernel/)?src/$").replace(folder, "")
}

/// Where each folder's name in `path` starts, and the file's.
pub fn part_starts(path: &str) -> impl Iterator<Item = usize> {
    [0].into_iter().chain(path.match_indices('/').map(|(slash, _)| slash + 1))
}

/// Whether a folder's name says that it holds a class's submissions.
pub fn is_name_for_class(name: &str) -> bool {
    regex!(r"(?i)(submissions|clones|students|repos)$|_submissions_[0-9T_]+$").is_match(name)
}

/// Each file is charged 4 KiB besides its text, so that many small ones count too.
pub fn require_size_within(limit: u64, sources: &FileSet) -> Result<()> {
    let size: usize = sources.values().map(|bytes| bytes.len() + 4096).sum();
    ensure!(size as u64 <= limit, "its kernel sources are over {} MiB", limit / MIB);
    Ok(())
}
