//! What a class's folder remembers of its rows' past: the totals that changed, and the submissions that
//! regrades replaced.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use course::submission::Work;

use crate::attempts::Found;

/// Which submission a row was graded from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Provenance {
    digest: String,
    given: PathBuf,
    /// The digests of those that were given from somewhere else before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replaced: Vec<String>,
    /// Where there are any: all that it takes to grade this one again, but for its saved sources.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work: Option<Work>,
}

impl Provenance {
    pub(super) fn after(earlier: Option<&Self>, found: &Found, given: &Path) -> Self {
        let replaced =
            earlier.map(|earlier| earlier.replaced_by(&found.digest, given)).unwrap_or_default();
        let work = found.work.as_ref().ok().filter(|_| !replaced.is_empty());
        let work = work.map(|work| Work { sources: Default::default(), ..work.clone() });
        Self {
            digest: found.digest.clone(),
            given: given.to_string_lossy().into_owned().into(),
            replaced,
            work,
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

    pub fn replaces(&self, other: &Self) -> bool {
        self.has_replaced(&other.digest, &other.given)
    }

    pub(super) fn has_replaced(&self, digest: &str, given: &Path) -> bool {
        self.given != given && self.replaced.iter().any(|replaced| replaced == digest)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// Each submission's, when the gradebook was last written.
    pub totals: BTreeMap<String, f64>,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Change {
    pub name: String,
    /// In UTC.
    pub time: String,
    pub old: f64,
    pub new: Option<f64>,
}

impl History {
    /// Takes the new totals, and returns the changes that they make.
    pub(super) fn record(&mut self, totals: BTreeMap<String, f64>) -> &[Change] {
        let (known, time) =
            (self.changes.len(), humantime::format_rfc3339_seconds(SystemTime::now()));
        for (name, old) in std::mem::replace(&mut self.totals, totals) {
            let new = self.totals.get(&name).copied();
            if new != Some(old) {
                self.changes.push(Change { name, time: time.to_string(), old, new });
            }
        }
        &self.changes[known..]
    }
}
