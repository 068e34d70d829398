//! Reads text files, each kind up to a limit.

use std::path::Path;

use anyhow::{Result, bail};
use terminal::text::at_line;

use crate::encoding::decode;
use crate::files::{self, MIB};

const COURSE_FILE_LIMIT: u64 = MIB;
const LOG_LIMIT: u64 = 16 * MIB;

/// Reads an expectation, rubric or settings file. Undecodable bytes and control codes are errors.
pub fn read_course_file(path: &Path) -> Result<String> {
    let text = decode(&read_limited(path, COURSE_FILE_LIMIT)?);
    let is_foreign =
        |c: char| c == char::REPLACEMENT_CHARACTER || (c.is_control() && !c.is_whitespace());
    match text.lines().position(|line| line.contains(is_foreign)) {
        Some(index) => Err(at_line(
            path,
            index + 1,
            "this is not text; remove any control codes, and save it as UTF-8",
        )),
        None => Ok(text),
    }
}

/// Reads a serial log. Undecodable bytes become U+FFFD.
pub fn read_log(path: &Path) -> Result<String> {
    Ok(decode(&read_limited(path, LOG_LIMIT)?))
}

pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let bytes = files::read_start(path, limit + 1)?;
    if bytes.len() as u64 > limit {
        bail!("{} is over the limit of {} MiB; shorten it", path.display(), limit / MIB);
    }
    Ok(bytes)
}
