//! One submission, and whose it is.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::platform::Platform;
use super::unpack::Part;

pub struct Entry {
    /// Safe as a folder's name and on a terminal.
    pub name: String,
    pub parts: Vec<Part>,
    pub origin: Origin,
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
        Self { name, parts: vec![Part::Path(String::new(), path)], origin }
    }
}
