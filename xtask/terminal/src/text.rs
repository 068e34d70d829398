//! Text for people to read. What comes from a student is made safe to show.

use std::path::Path;

use anyhow::anyhow;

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
