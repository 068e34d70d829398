//! Text in and out: files as people save them, and untrusted text made safe to show.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::host::files::{self, MIB};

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

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in LF.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = Encoding::for_bom(bytes).map_or_else(|| unmarked(bytes), |(marked, _)| marked);
    let text = encoding.decode_with_bom_removal(bytes).0;
    if !text.contains('\n') {
        return text.replace('\r', "\n");
    }
    // Text that has been through two conversions ends its lines in CR CR LF.
    text.split('\n').map(|line| line.trim_end_matches('\r')).collect::<Vec<_>>().join("\n")
}

/// Like [`decode`], but guesses a legacy encoding for bytes that are not Unicode, and then names it.
pub fn decode_any(bytes: &[u8]) -> (String, Option<&'static str>) {
    let is_unicode = Encoding::for_bom(bytes).is_some()
        || unmarked(bytes) != UTF_8
        || str::from_utf8(bytes).is_ok();
    if is_unicode {
        return (decode(bytes), None);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    (decode(encoding.decode(bytes).0.as_bytes()), Some(encoding.name()))
}

/// Stands for a file's name and text. Other line ends, as in a checkout made on Windows, are no change.
pub fn digest(name: &str, bytes: &[u8]) -> String {
    named_digest(name, &content_digest(bytes))
}

pub fn content_digest(bytes: &[u8]) -> String {
    files::fingerprint(&[], &[&decode(bytes)])
}

pub fn named_digest(name: &str, content_digest: &str) -> String {
    files::fingerprint(&[], &[name, content_digest])[..12].to_owned()
}

/// UTF-16 without a mark shows itself by a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

/// An error in the form that editors can jump to.
pub fn at_line(path: &Path, line: usize, problem: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{}:{line}: {problem}", path.display())
}

/// Spells out every character that could steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let illegal_in_xml = matches!(character, '\u{fffe}' | '\u{ffff}');
        match character {
            '\n' | '\t' => safe.push(character),
            _ if character.is_control() || reorders || illegal_in_xml => {
                safe.extend(character.escape_unicode());
            }
            _ => safe.push(character),
        }
    }
    safe
}

/// Like [`printable`], for text that must stay on one line.
pub fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

/// The first `limit` characters, with an ellipsis if there were more.
pub fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// The last part of a path that has `/` between its parts.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn indent(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{line}").trim_end().to_owned() + "\n").collect()
}

/// A path or word as a shell would need it typed.
pub fn quoted(word: impl AsRef<Path>) -> String {
    shell_words::quote(&word.as_ref().to_string_lossy()).into_owned()
}

/// A regular expression that is compiled on first use.
macro_rules! regex {
    ($pattern:expr) => {{
        static COMPILED: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($pattern).expect("a valid pattern"));
        &*COMPILED
    }};
}
pub(crate) use regex;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn every_way_of_saving_decodes_alike(lines in prop::collection::vec("[ -~]{2}[ -~é日]*", 1..6)) {
            let text = lines.join("\n") + "\n";
            for saved in [text.clone(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
                for marked in [saved.clone(), format!("\u{feff}{saved}")] {
                    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
                    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
                    for bytes in [marked.as_bytes(), &little, &big] {
                        prop_assert_eq!(&decode(bytes), &text);
                    }
                }
            }
        }

        #[test]
        fn no_bytes_reach_a_terminal_as_controls(bytes: Vec<u8>) {
            prop_assert!(!one_line(&decode(&bytes)).contains(char::is_control));
        }
    }
}
