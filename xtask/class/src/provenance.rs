//! Which submission a row was graded from, and those that regrades have replaced.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use course::submission::Work;

use crate::attempts::Found;
use crate::entry::Entry;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Provenance {
    pub digest: String,
    pub given: PathBuf,
    /// The digests of those that were given from somewhere else before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replaced: Vec<String>,
    /// Whether staff chose it with `--as`, so that nothing in a download takes its place.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_chosen: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_from_download: bool,
    /// For a regrade: all that it takes to grade this one again, but for its saved sources.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work: Option<Work>,
    /// A digest of the entry, the conditions and the report. While it holds, the entry need not be opened.
    #[serde(default)]
    pub stamp: String,
}

impl Provenance {
    pub(super) fn after(earlier: Option<&Self>, found: &Found, entry: &Entry) -> Self {
        let replaced = earlier.map(|earlier| earlier.replaced_by(&found.digest, &entry.given));
        let replaced = replaced.unwrap_or_default();
        let work = found.work.as_ref().ok().filter(|_| entry.is_chosen || !replaced.is_empty());
        Self {
            digest: found.digest.clone(),
            given: entry.given.to_string_lossy().into_owned().into(),
            replaced,
            is_chosen: entry.is_chosen,
            is_from_download: entry.is_from_download,
            work: work.map(|work| Work { sources: Default::default(), ..work.clone() }),
            stamp: String::new(),
        }
    }

    /// The digests of all the submissions that one with this digest, given from there, would replace.
    pub(super) fn replaced_by(&self, digest: &str, given: &Path) -> Vec<String> {
        let mut replaced = self.replaced.clone();
        // A clone that has only been pulled replaces nothing: its student may well go back to that commit.
        replaced.extend((self.given != given).then(|| self.digest.clone()));
        replaced.retain(|other| other != digest);
        replaced
    }

    /// What to put in the row's history, if its work is not what it was.
    pub(super) fn event_since(&self, earlier: Option<&Self>) -> Option<String> {
        let is_new = earlier.map_or(self.is_chosen, |earlier| {
            earlier.digest != self.digest || (self.is_chosen && !earlier.is_chosen)
        });
        let file = self.given.file_name().unwrap_or_default().to_string_lossy();
        let how = if self.is_chosen { "regraded from" } else { "the work is now that in" };
        is_new.then(|| format!("{how} {file}"))
    }

    pub fn replaces(&self, other: &Self) -> bool {
        self.is_chosen || self.has_replaced(&other.digest, &other.given)
    }

    pub(super) fn has_replaced(&self, digest: &str, given: &Path) -> bool {
        self.given != given && self.replaced.iter().any(|replaced| replaced == digest)
    }
}
