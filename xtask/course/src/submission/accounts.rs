//! Says of each file that is not graded why it is not.

use std::collections::HashMap;

use regex::regex;
use serde::{Deserialize, Serialize};

use terminal::text;

use super::{Contents, Finder, Work};

const FILES_SHOWN: usize = 200;
const NAMED_IN_A_NOTE: usize = 4;
pub(super) const UNLISTED: &str = "nothing in the kernel lists or declares it";
pub(super) const UNLISTED_NOTE: &str = "nothing lists or declares ";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LeftOut {
    pub file: String,
    pub reason: String,
}

/// What a file is to the course.
pub enum Role {
    /// It is just as the course gave it out.
    Issued,
    /// It looks like a part of a kernel, so leaving it out may be a mistake.
    KernelSource,
    /// With the reason that it does not count.
    Other(&'static str),
}

impl LeftOut {
    pub(super) fn new(file: &str, reason: &str) -> Self {
        Self { file: text::one_line(file), reason: text::one_line(reason) }
    }
}

/// Fills in `work.left_out`, and flags the work if a changed kernel source is among those. `others`
/// have their reasons already.
pub(super) fn settle(
    finder: &dyn Finder,
    contents: &Contents,
    work: &mut Work,
    mut others: Vec<LeftOut>,
) {
    let used: HashMap<_, _> =
        work.used.iter().filter_map(|path| Some((contents.digests.get(path)?, path))).collect();
    let (mut sources, mut lost) = (Vec::new(), Vec::new());
    for (path, digest) in contents.digests.iter().filter(|(path, _)| !work.used.contains(*path)) {
        let is_unlisted = |name: &String| {
            [name, text::file_name(name)].iter().any(|name| *path == work.folder.clone() + name)
        };
        let reason = match (finder.role_of(path, contents, work), used.get(digest)) {
            (Role::Issued, _) => continue,
            (Role::KernelSource, _) if work.unlisted.iter().any(is_unlisted) => UNLISTED,
            (Role::KernelSource, Some(twin)) => {
                others.push(LeftOut::new(path, &format!("it is the same as {twin}")));
                continue;
            }
            (Role::KernelSource, None) => {
                lost.push(path.as_str());
                if digest.is_empty() {
                    "it is a link"
                } else {
                    "it is not a part of the kernel that was graded"
                }
            }
            (Role::Other(reason), _) => {
                others.push(LeftOut::new(path, reason));
                continue;
            }
        };
        sources.push(LeftOut::new(path, reason));
    }
    if !work.unlisted.is_empty() {
        work.notes.push(format!(
            "{UNLISTED_NOTE}{}",
            a_few(work.unlisted.iter().map(String::as_str).collect())
        ));
    }
    if !lost.is_empty() {
        work.notes.push(format!("left out the changed {}", a_few(lost)));
    }
    work.is_doubtful |= !sources.is_empty();
    work.left_out = [sources, others].concat();
    if work.left_out.len() > FILES_SHOWN {
        let more = work.left_out.drain(FILES_SHOWN..).count();
        work.left_out
            .push(LeftOut::new(&format!("(and {more} more)"), "there are too many to list"));
    }
}

fn a_few(mut names: Vec<&str>) -> String {
    let more = names.drain(names.len().min(NAMED_IN_A_NOTE)..).count();
    text::one_line(&names.join(", "))
        + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// For [`Work::ignored`]. Prose is the student's own, and a platform's files are no change of theirs.
pub fn list_ignored<'a>(changed: impl Iterator<Item = &'a str>) -> Vec<String> {
    let is_prose = regex!(r"(?i)\.(md|txt|pdf|docx?|odt|rtf|html?|png|jpe?g|svg|tex)$");
    let is_platforms = regex!(
        r"^(\.adzuki-issued|\.classroom50\.yaml|results?\.json|\.github/workflows/autograde\.yaml)$"
    );
    let changed = changed.filter(|name| !is_prose.is_match(name) && !is_platforms.is_match(name));
    let mut ignored: Vec<_> = changed.map(text::one_line).collect();
    if ignored.len() > FILES_SHOWN {
        let more = ignored.drain(FILES_SHOWN..).count();
        ignored.push(format!("(and {more} more)"));
    }
    ignored
}
