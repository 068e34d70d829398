//! One submission, and whose it is.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fs_err as fs;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use host::digest;

use crate::archive;
use crate::platform::{Label, Platform};
use crate::revision::{Cutoff, Revision};
use crate::unpack::Part;

pub struct Entry {
    /// Safe as a folder's name and on a terminal.
    pub name: String,
    /// In the order in which they were sent.
    pub uploads: Vec<Upload>,
    pub origin: Origin,
    /// The download, folder or file that it was given as.
    pub given: PathBuf,
    /// The last attempt by the first of these counts. If there is none, the next is tried.
    pub cutoffs: Vec<Cutoff>,
    /// Whether staff have named its student, with `--as`.
    pub is_chosen: bool,
    /// Whether it was in a download or a folder of clones, and not given by itself.
    pub is_from_download: bool,
    /// The submission that it corrects if it is one source file, where that is not the one of its own name.
    pub corrects: Option<String>,
}

/// Files that were sent together.
#[derive(Clone)]
pub struct Upload {
    pub parts: Vec<Part>,
    /// Its time, if it is an attempt that stands by itself, as on Blackboard.
    pub attempt: Option<String>,
}

impl From<Part> for Upload {
    fn from(part: Part) -> Self {
        Self { parts: vec![part], attempt: None }
    }
}

/// Who sent a submission, and when.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    /// Where it was, unless a platform named it.
    pub path: Option<PathBuf>,
    pub platform: Option<Platform>,
    /// Several for a group, and none if only its file's name is known.
    pub people: Vec<Person>,
    pub is_late: Option<bool>,
    /// As `YYYY-MM-DD HH:MM:SS`, on the platform's clock.
    pub time: Option<String>,
    /// How many seconds that clock is east of UTC, if the platform says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<i32>,
    /// Its main file's name in the download, which feedback for Canvas must have too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upload: Option<String>,
    /// For work that staff have chosen: what was known of the time of the work that it replaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_sent: Option<Sent>,
    /// Whether it turned out to have no kernel, or only the starter.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_no_work: bool,
    pub notes: Vec<String>,
    /// The notes that a person should act on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
}

/// What a download and a roster together say of when a submission was sent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Sent {
    /// These two are as in [`Origin`].
    pub time: Option<String>,
    pub offset: Option<i32>,
    /// After the platform's own deadline for the student.
    pub seconds_late: Option<i64>,
    pub is_late: Option<bool>,
    pub is_draft: bool,
    /// Whether the platform has given an extension, and until when, if that can be read.
    pub has_extension: bool,
    pub extension: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    pub name: String,
    pub id: String,
    pub email: String,
}

impl Origin {
    /// Canvas gives no times, but numbers its files as they arrive.
    pub fn upload_number(&self) -> Option<u64> {
        Label::read(self.upload.as_ref()?)?.attempt.parse().ok()
    }

    /// Whether the platform shows that this was sent after `other`.
    pub fn is_later_than(&self, other: &Self) -> bool {
        let times = self.time.as_ref().zip(other.time.as_ref());
        let numbers = self.upload_number().zip(other.upload_number());
        self.platform.is_some()
            && (times.is_some_and(|(own, other)| own > other)
                || numbers.is_some_and(|(own, other)| own > other))
    }
}

impl Entry {
    pub(super) fn new(name: String, uploads: Vec<Upload>, origin: Origin, given: &Path) -> Self {
        Self {
            name,
            uploads,
            origin,
            given: given.into(),
            cutoffs: Vec::new(),
            is_chosen: false,
            is_from_download: false,
            corrects: None,
        }
    }

    /// A folder or an archive that is one student's.
    pub fn at(name: String, path: PathBuf) -> Self {
        let origin =
            Origin { path: Some(path.to_string_lossy().into_owned().into()), ..Origin::default() };
        Self::new(name, vec![Part::Path(String::new(), path.clone()).into()], origin, &path)
    }

    pub(super) fn is_clone(&self) -> bool {
        !self.is_chosen && self.origin.path.is_some() && self.given.join(".git").is_dir()
    }

    pub(super) fn check_out(&mut self, revision: Revision) {
        self.uploads = vec![Part::Clone(self.given.clone(), revision).into()];
    }

    /// Changes whenever the submission does, and takes far less time than opening it.
    pub(super) fn stamp(&self) -> Result<String> {
        let Self { origin, given, cutoffs, is_chosen, .. } = self;
        let mut facts = format!("{origin:?} {given:?} {cutoffs:?} {is_chosen}");
        for Upload { parts, attempt } in &self.uploads {
            facts += &format!("{attempt:?}");
            for part in parts {
                facts += &match part {
                    Part::SetAside(file) => digest::of_parts([&*fs::read(file)?]),
                    Part::Path(_, path) => format!("{part:?} {}", listing(path)?),
                    Part::Clone(path, _) => {
                        format!("{part:?} {} {}", listing(path)?, listing(&path.join(".git"))?)
                    }
                    Part::Damaged(reason) => reason.clone(),
                };
            }
        }
        Ok(digest::of_parts([facts.as_bytes()]))
    }
}

/// Each file's name, size and time of change. Unlike its time of modification, no tool can set that back.
fn listing(root: &Path) -> Result<String> {
    let is_read = |entry: &walkdir::DirEntry| {
        let name = entry.path().strip_prefix(root).unwrap_or(entry.path());
        !archive::is_clutter(&name.to_string_lossy())
    };
    let mut listing = String::new();
    for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_read) {
        let entry = entry?;
        let data = if entry.depth() == 0 { fs::metadata(root)? } else { entry.metadata()? };
        let (name, size) = (entry.path().to_string_lossy(), data.len());
        listing += &format!("{name} {size} {} {}\n", data.ctime(), data.ctime_nsec());
    }
    Ok(listing)
}
