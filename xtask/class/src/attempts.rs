//! Reads a submission, and where it has several attempts, finds the one that counts.

use std::path::Path;

use anyhow::Result;

use course::Assignment;
use course::submission::{self, NoKernel, Unusable, Work};
use host::digest;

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
    has_no_code: bool,
}

/// The last attempt that has code counts. If that is a few loose files, they correct the one before.
pub fn find(entry: &Entry, assignment: &dyn Assignment, scratch: &Path) -> Result<Found> {
    let read = |uploads: &[Upload]| read(uploads, &entry.origin, assignment, scratch);
    let attempts = &entry.uploads;
    if attempts.len() < 2 || attempts[0].attempt.is_none() {
        return read(attempts);
    }
    let mut last = attempts.len() - 1;
    let mut found = read(&attempts[last..])?;
    while found.has_no_code && last > 0 {
        last -= 1;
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

    let count = attempts.len();
    found.origin.time = attempts[last].attempt.clone();
    found.origin.notes.push(match (first == last, last + 1 == count) {
        _ if found.has_no_code => format!("none of {count} attempts has code"),
        (true, true) => format!("the latest of {count} attempts"),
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
    let contents = match unpack::read(parts, assignment.source_endings(), scratch) {
        Ok(contents) => contents,
        Err(error) => {
            let work = Err(error.downcast()?);
            return Ok(Found { digest: "unopened".into(), origin, work, has_no_code: false });
        }
    };
    origin.time = contents.commit_time.clone().or(origin.time);
    let digest = digest::of_parts(contents.sources.values().map(String::as_bytes));
    let work = submission::examine(assignment.finder(), assignment.starter(), contents);
    let has_no_code = work.as_ref().is_err_and(|error| error.is::<NoKernel>());
    let work = work.map_err(|error| Unusable(format!("{error:#}")));
    Ok(Found { digest, origin, work, has_no_code })
}
