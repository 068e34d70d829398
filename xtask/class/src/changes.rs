//! What a student has changed in the starter, as a unified diff.

use std::time::Duration;

use similar::TextDiff;

use host::encoding;
use host::file_set::FileSet;

/// Its name in a submission's folder.
pub const FILE: &str = "changes.diff";

pub fn diff(starter: &FileSet, sources: &FileSet) -> String {
    let mut diff = String::new();
    for (name, own) in sources.iter().filter(|(name, own)| starter.get(*name) != Some(own)) {
        let old = starter.get(name).map(|bytes| encoding::decode(bytes));
        let old_name = if old.is_some() { format!("a/{name}") } else { "/dev/null".into() };
        let (old, new) = (old.unwrap_or_default(), encoding::decode(own));
        // Past the limit the diff is still right, but longer than it need be.
        let lines = TextDiff::configure().timeout(Duration::from_secs(2)).diff_lines(&old, &new);
        diff += &lines.unified_diff().header(&old_name, &format!("b/{name}")).to_string();
    }
    diff
}
