//! Takes from a submission the files that the course allows, and lists the other changes.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::archive::{self, Content, FILE_LIMIT};
use crate::course::{Assignment, NO_C_SUBMISSIONS};
use crate::host::files::MIB;
use crate::host::files::{self, FileSet};
use crate::host::text;

const KERNEL: &str = "kernel/src/";
const SOURCES_LIMIT: u64 = 4 * MIB;
const IGNORED_SHOWN: usize = 200;

#[derive(Default)]
pub struct Submission {
    pub sources: FileSet,
    pub ignored: Vec<String>,
}

/// A C tree, which is not the student's fault and so gets no zero.
#[derive(Debug, thiserror::Error)]
#[error("{NO_C_SUBMISSIONS}")]
pub struct IsC;

pub struct Reader<'a> {
    assignment: &'a dyn Assignment,
    /// Every file as the course issued it, by name and digest.
    issued: HashSet<(String, String)>,
}

impl<'a> Reader<'a> {
    pub fn new(assignment: &'a dyn Assignment) -> Self {
        let files = assignment.issued().into_iter().flatten();
        let issued = files.map(|(name, bytes)| (name.clone(), digest(bytes))).collect();
        Self { assignment, issued }
    }

    pub fn read(&self, path: &Path) -> Result<Submission> {
        // Which folder is the top is known only at the end, so every possible source is kept.
        let (mut candidates, mut digests, mut kept) = (BTreeMap::new(), BTreeMap::new(), 0);
        archive::walk(path, &mut |name, content| {
            let stays_inside = name
                .split('/')
                .all(|part| !part.is_empty() && !part.starts_with('.') && !part.contains('\0'));
            let digest =
                if let Content::File(bytes) = &content { digest(bytes) } else { String::new() };
            digests.insert(name.clone(), digest);
            if stays_inside && name.ends_with(".rs") && top_of(&name).is_some() {
                kept +=
                    if let Content::File(bytes) = &content { bytes.len() as u64 + 4096 } else { 0 };
                ensure!(
                    kept <= SOURCES_LIMIT,
                    "its kernel sources are over {} MiB",
                    SOURCES_LIMIT / MIB
                );
                candidates.insert(name, content);
            }
            Ok(())
        })?;
        if candidates.is_empty() && digests.keys().any(|name| name.ends_with("threads/Make.vars")) {
            bail!(IsC);
        }
        let top = top_folder(candidates.keys())?;

        let mut sources = FileSet::new();
        for (name, content) in candidates {
            match (name.strip_prefix(&top).filter(|name| self.assignment.takes(name)), content) {
                (Some(name), Content::File(bytes)) => drop(sources.insert(name.to_owned(), bytes)),
                (Some(name), Content::Large) => bail!("{name} is over {} MiB", FILE_LIMIT / MIB),
                _ => {}
            }
        }
        for name in sources.keys() {
            let folder = format!("{name}/");
            ensure!(
                !sources.keys().any(|other| other.starts_with(&folder)),
                "{name} is both a file and a folder"
            );
            ensure!(
                name.split('/').all(|part| part.len() <= 200),
                "a file's name is over 200 bytes"
            );
        }
        let relative = digests
            .into_iter()
            .map(|(name, digest)| (name.strip_prefix(&top).unwrap_or(&name).to_owned(), digest));
        let changed =
            relative.filter(|file| !sources.contains_key(&file.0) && !self.issued.contains(file));
        let mut ignored: Vec<_> = changed.map(|(name, _)| text::one_line(&name)).collect();
        if ignored.len() > IGNORED_SHOWN {
            let more = ignored.drain(IGNORED_SHOWN..).count();
            ignored.push(format!("(and {more} more)"));
        }
        Ok(Submission { sources, ignored })
    }
}

/// What stands before `kernel/src/` in a name.
fn top_of(name: &str) -> Option<&str> {
    let starts_a_part = |&(start, _): &(usize, &str)| start == 0 || name[..start].ends_with('/');
    name.match_indices(KERNEL).find(starts_a_part).map(|(start, _)| &name[..start])
}

/// The shallowest folder that has a kernel. A tie is refused, since a guess could grade the wrong one.
fn top_folder<'a>(names: impl Iterator<Item = &'a String>) -> Result<String> {
    let tops: BTreeSet<_> =
        names.filter_map(|name| top_of(name)).map(|top| (top.matches('/').count(), top)).collect();
    match tops.into_iter().take(2).collect::<Vec<_>>()[..] {
        [] => bail!("it has no Rust files under kernel/src"),
        [(depth, first), (same, second)] if depth == same => {
            bail!("it has two kernels, in {first} and {second}")
        }
        [(_, top), ..] => Ok(top.to_owned()),
    }
}

/// A checkout made on Windows has other line ends, which is no change.
fn digest(bytes: &[u8]) -> String {
    files::fingerprint(&[], &[&text::decode(bytes)])
}
