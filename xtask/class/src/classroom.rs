//! Whose each clone is, in the folders that GitHub Classroom and Classroom 50 download.

use std::path::Path;

use regex::regex;

use crate::entry::{Origin, Person};
use crate::sheet::{self, Sheet};
use crate::times;

/// Classroom 50 writes this beside the clones.
const SCORES: &str = "scores.csv";

/// What the folder that clones lie in says of them.
pub struct Clones {
    /// What each clone's name has before its user's.
    prefix: Option<String>,
    scores: Option<Sheet>,
}

impl Clones {
    pub fn in_folder(folder: &Path) -> Self {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let slug = regex!(r"^(.+)(?:-submissions|_submissions_[0-9T_]+)$").captures(&name);
        let scores = Some(folder.join(SCORES)).filter(|file| file.is_file());
        let scores = scores.and_then(|file| Sheet::read(&file, &sheet::names_an_id, "").ok());
        let scores = scores.filter(Sheet::lists_pushes);
        Self { prefix: slug.map(|slug| format!("{}-", &slug[1]).to_lowercase()), scores }
    }

    pub fn identify(&self, clone: &str, origin: &mut Origin) {
        let lower = clone.to_lowercase();
        let by_prefix =
            self.prefix.as_ref().and_then(|prefix| Some(lower.strip_prefix(prefix)?.len()));
        let is_owner = |user: &str| match by_prefix {
            Some(length) => lower[lower.len() - length..] == user.to_lowercase(),
            None => lower.ends_with(&format!("-{}", user.to_lowercase())),
        };
        let row = self.scores.as_ref().and_then(|scores| {
            let rows = scores.rows.iter().map(|(_, cells)| {
                ["username", "late", "datetime"].map(|name| scores.cell(cells, &[name]))
            });
            // `ann-lee` must not be taken for `lee`.
            rows.filter(|[user, ..]| is_owner(user))
                .min_by_key(|[user, ..]| std::cmp::Reverse(user.len()))
        });
        let id = match (row, by_prefix) {
            (Some([user, late, time]), _) => {
                origin.is_late = late.to_lowercase().parse().ok();
                (origin.time, origin.offset) = times::with_offset(&time).unzip();
                Some(user)
            }
            (None, length) => length
                .and_then(|length| clone.get(clone.len().checked_sub(length)?..))
                .map(String::from),
        };
        origin.people.extend(id.map(|id| Person { name: clone.into(), id, ..Person::default() }));
    }
}
