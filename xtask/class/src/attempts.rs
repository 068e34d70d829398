//! Reads a submission, and where it has several attempts, finds the one that counts.

use std::path::Path;

use anyhow::Result;

use course::Assignment;
use course::submission::{self, NoKernel, Role, Unusable, Work};
use host::digest;
use host::file_set::FileSet;

use crate::entry::{Entry, Origin, Upload};
use crate::unpack;

/// What a submission turned out to be.
pub struct Found {
    /// Of its sources. Submissions that cannot be opened have the same one.
    pub digest: String,
    /// With the time of the attempt or the commit that counts.
    pub origin: Origin,
    /// Or why there is none.
    pub work: Result<Work, Unusable>,
    /// The design documents, without those that are as the course issued them.
    pub documents: FileSet,
    has_no_code: bool,
}

pub fn find(entry: &Entry, assignment: &dyn Assignment, scratch: &Path) -> Result<Found> {
    let (all, latest) = (&entry.uploads, |count| latest(entry, count, assignment, scratch));
    for cutoff in &entry.cutoffs {
        let is_early =
            |upload: &Upload| upload.attempt.iter().all(|time| cutoff.admits(time, None));
        let count = all.partition_point(is_early);
        if count == all.len() {
            break;
        }
        if count > 0
            && let mut found = latest(count)?
            && !found.has_no_code
        {
            found.origin.doubts.push(format!(
                "left out {} from after {}",
                all.len() - count,
                cutoff.time
            ));
            return Ok(found);
        }
    }
    latest(all.len())
}

/// Of the first `count` attempts, the last that has code counts. If that is a few loose files, they
/// correct the one before.
fn latest(
    entry: &Entry,
    count: usize,
    assignment: &dyn Assignment,
    scratch: &Path,
) -> Result<Found> {
    let read = |uploads: &[Upload]| read(uploads, &entry.origin, assignment, scratch);
    let attempts = &entry.uploads;
    if attempts.len() < 2 || attempts[0].attempt.is_none() {
        return read(attempts);
    }
    let mut last = count - 1;
    let mut found = read(&attempts[last..=last])?;
    let mut later_documents = FileSet::new();
    while found.has_no_code && last > 0 {
        last -= 1;
        later_documents = found.documents.into_iter().chain(later_documents).collect();
        found = read(&attempts[last..=last])?;
    }
    let mut first = last;
    let is_correction = |work: &Work| !work.is_whole && work.folder.is_empty();
    while first > 0 && found.work.as_ref().is_ok_and(is_correction) {
        let wider = read(&attempts[first - 1..=last])?;
        if wider.work.is_err() {
            break;
        }
        (first, found) = (first - 1, wider);
    }

    let (is_cut_off, count) = (count < attempts.len(), attempts.len());
    found.documents.extend(later_documents);
    found.origin.time = attempts[last].attempt.clone();
    found.origin.notes.push(match (first == last, last + 1 == count) {
        _ if found.has_no_code => format!("none of {count} attempts has code"),
        (true, true) => format!("the latest of {count} attempts"),
        (true, false) if is_cut_off => format!("attempt {} of {count}", last + 1),
        (true, false) => format!("attempt {} of {count}, since no later one has code", last + 1),
        (false, _) => format!("attempts {} to {} of {count} together", first + 1, last + 1),
    });
    found.work.iter_mut().for_each(|work| work.is_doubtful |= first != last);
    Ok(found)
}

fn read(
    uploads: &[Upload],
    origin: &Origin,
    assignment: &dyn Assignment,
    scratch: &Path,
) -> Result<Found> {
    let parts = uploads.iter().map(|upload| upload.parts.clone()).collect();
    let mut origin = origin.clone();
    let (contents, mut documents) = match unpack::read(parts, assignment.source_endings(), scratch)
    {
        Ok(read) => read,
        Err(error) => {
            let work = Err(error.downcast()?);
            let (digest, documents) = ("unopened".into(), FileSet::new());
            return Ok(Found { digest, origin, work, documents, has_no_code: false });
        }
    };
    if let Some((time, offset)) = contents.commit_time.clone() {
        (origin.time, origin.offset) = (Some(time), Some(offset));
    }
    documents.retain(|path, _| {
        contents.digests.contains_key(path)
            && !matches!(
                assignment.finder().role_of(path, &contents, &Work::default()),
                Role::Issued
            )
    });
    let digest = digest::of_parts(contents.sources.values().map(String::as_bytes));
    let work = submission::examine(assignment.finder(), assignment.starter(), contents);
    let has_no_code = work.as_ref().is_err_and(|error| error.is::<NoKernel>());
    origin.has_no_work = work.as_ref().map_or(has_no_code, |work| work.likeness.is_none());
    let work = work.map_err(|error| Unusable(format!("{error:#}")));
    Ok(Found { digest, origin, work, documents, has_no_code })
}
