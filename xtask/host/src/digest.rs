//! Digests, which stand for contents in caches and reports.

use hmac_sha256::Hash as Sha256;

use crate::encoding::decode;
use crate::file_set::FileSet;

/// Names some trees and facts by their contents.
pub fn fingerprint(trees: &[&FileSet], facts: &[&str]) -> String {
    let files = trees.iter().flat_map(|tree| tree.iter());
    let parts = files.flat_map(|(name, contents)| [name.as_bytes(), contents]);
    of_parts(parts.chain(facts.iter().map(|fact| fact.as_bytes())))
}

pub fn of_parts<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Other line ends, as in a checkout made on Windows, are no change.
pub fn of_text(bytes: &[u8]) -> String {
    fingerprint(&[], &[&decode(bytes)])
}

/// Stands for a file's name and its text.
pub fn of_file(name: &str, bytes: &[u8]) -> String {
    with_name(name, &of_text(bytes))
}

/// The same, from the digest of its text.
pub fn with_name(name: &str, text_digest: &str) -> String {
    fingerprint(&[], &[name, text_digest])[..12].to_owned()
}
