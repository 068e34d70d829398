//! A page or a zip ends with a digest of what it was made from, so an unchanged one is not made again.

use std::fmt::Debug;
use std::path::Path;

use fs_err as fs;

use host::digest;

use crate::record::Class;

pub fn of(class: &Class, facts: &dyn Debug) -> String {
    let Class { conditions, policy, project, .. } = class;
    let facts = format!("{conditions:?} {policy:?} {project:?} {facts:?}");
    format!("<!-- {} -->", digest::of_parts([facts.as_bytes()]))
}

pub fn is_on(file: &Path, stamp: &str) -> bool {
    fs::read(file).is_ok_and(|bytes| bytes.ends_with(stamp.as_bytes()))
}
