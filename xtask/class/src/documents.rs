//! The design documents in a submission, which staff read beside the reports.

use regex::regex;

use host::encoding;
use host::file_set::FileSet;
use host::files::MIB;
use terminal::text;

/// Where they are kept, in a submission's folder.
pub const FOLDER: &str = "design/";
pub const SIZE_LIMIT: u64 = 16 * MIB;
pub const COUNT_LIMIT: usize = 12;

/// Any text that is called a design, and any paper that was sent by itself.
pub fn is_document(path: &str) -> bool {
    let called_so = regex!(r"(?i)design[^/.]*(\.(md|txt|tmpl|rst|tex|pdf|docx?|odt|rtf))*$");
    called_so.is_match(path) || regex!(r"(?i)^[^/]*\.(pdf|docx?|odt)$").is_match(path)
}

/// Under names that are safe to write, and in a form that a browser shows and never runs.
pub fn to_keep(documents: FileSet) -> FileSet {
    let mut kept = FileSet::new();
    for (path, bytes) in documents {
        let name = regex!(r"[^\w.-]+").replace_all(text::file_name(&path), "_");
        let name = name[name.ceil_char_boundary(name.len().saturating_sub(80))..].trim_matches('.');
        let (name, bytes) = match regex!(r"(?i)\.(pdf|docx?|odt|rtf)$").is_match(name) {
            true => (name.to_owned(), bytes),
            false => {
                let text = format!("\u{feff}{}", encoding::decode_any(&bytes).0);
                (format!("{}.txt", name.trim_end_matches(".txt")), text.into())
            }
        };
        let is_taken = kept.keys().any(|other| other.eq_ignore_ascii_case(&name));
        kept.insert(if is_taken { format!("{}-{name}", kept.len() + 1) } else { name }, bytes);
    }
    kept
}
