//! One submission, and whose it is.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::platform::Platform;
use crate::unpack::Part;

pub struct Entry {
    /// Safe as a folder's name and on a terminal.
    pub name: String,
    /// In the order in which they were sent.
    pub uploads: Vec<Upload>,
    pub origin: Origin,
    /// The download, folder or file that it was given as.
    pub given: PathBuf,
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

/// What is known of a submission without opening it.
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
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    pub name: String,
    pub id: String,
    pub email: String,
}

impl Entry {
    /// A folder or an archive that is one student's.
    pub fn at(name: String, path: PathBuf) -> Self {
        let origin =
            Origin { path: Some(path.to_string_lossy().into_owned().into()), ..Origin::default() };
        Self {
            name,
            uploads: vec![Part::Path(String::new(), path.clone()).into()],
            origin,
            given: path,
        }
    }

    /// Has a clone read as it was at the deadline. Says whether it is one.
    pub fn stop_at(&mut self, deadline: &str) -> bool {
        let is_clone = self.origin.path.is_some() && self.given.join(".git").is_dir();
        if is_clone {
            self.uploads = vec![Part::Clone(self.given.clone(), deadline.into()).into()];
        }
        is_clone
    }
}
