//! What the names in a learning platform's download say.

use std::collections::BTreeSet;

use regex::regex;
use serde::{Deserialize, Serialize};

use crate::times;

/// Gradescope's record of who sent each `submission_N`.
pub const METADATA: &str = "submission_metadata.yml";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Platform {
    Canvas,
    Moodle,
    Blackboard,
    Gradescope,
    Brightspace,
}

impl Platform {
    /// Whether its download has each of a student's attempts, with its time.
    pub fn keeps_attempts(self) -> bool {
        matches!(self, Self::Blackboard | Self::Brightspace)
    }
}

/// The name of one file or folder in a download.
#[derive(Debug, PartialEq)]
pub struct Label {
    pub platform: Platform,
    /// The student's or the group's name, as far as the platform gives it.
    pub who: String,
    pub id: String,
    pub is_late: Option<bool>,
    /// Orders one student's uploads: a time, or on Canvas a file's number.
    pub attempt: String,
    /// What the student called it. Empty for a folder of the platform's own.
    pub file: String,
    /// The whole name.
    pub item: String,
}

impl Label {
    pub fn read(name: &str) -> Option<Self> {
        let label = |platform, who: &str, id: &str, attempt: String, file: &str| Self {
            platform,
            who: who.into(),
            id: id.into(),
            is_late: None,
            attempt,
            file: file.into(),
            item: name.into(),
        };
        if let Some(found) =
            regex!(r"^(.+?)(?:_([0-9]+))?_assignsubmission_[a-z]+(?:_(.*))?$").captures(name)
        {
            let part = |index| found.get(index).map_or("", |part| part.as_str());
            return Some(label(Platform::Moodle, part(1), part(2), String::new(), part(3)));
        }
        let blackboard = regex!(
            r"^(.+)_attempt_([0-9]{4}(?:-[0-9]{2}){2})-([0-9]{2}(?:-[0-9]{2}){2})(?:_(.+)|\.txt)$"
        );
        if let Some(found) = blackboard.captures(name) {
            let time = format!("{} {}", &found[2], found[3].replace('-', ":"));
            let file = found.get(4).map_or("attempt.txt", |file| file.as_str());
            // The title and the user's name may both have underscores. `without_title` parts them.
            return Some(label(Platform::Blackboard, &found[1], &found[1], time, file));
        }
        let brightspace = regex!(
            r"(?i)^([0-9]+)-[0-9]+ - (.+?) ?- ([^-]*[0-9]{4}) ([0-9]{1,2})[:_]?([0-9]{2})(\s?[ap]m)?(?: - (.+))?$"
        );
        if let Some(found) = brightspace.captures(name) {
            let part = |index| found.get(index).map_or("", |part| part.as_str());
            let time = times::moment(&format!("{} {}:{}{}", part(3), part(4), part(5), part(6)));
            return Some(label(Platform::Brightspace, part(2), part(1), time.ok()?, part(7)));
        }
        if regex!(r"^submission_[0-9]+$").is_match(name) {
            return Some(label(Platform::Gradescope, name, "", String::new(), ""));
        }
        let canvas = regex!(
            r"^(?:(\w*?)_)??(LATE_)?(anon_\w{5}|[0-9]+)_(?:([0-9]{3,})_(.+)|((?:link|text)\.html))$"
        );
        let found = canvas
            .captures(name)
            .filter(|found| found.get(1).is_some() || found[3].starts_with("anon"))?;
        let part = |index| found.get(index).map_or("", |part| part.as_str());
        let who = if matches!(part(1), "" | "LATE") { part(3) } else { part(1) };
        // Canvas numbers a file that is sent again: `timer-1.rs`.
        let file = regex!(r"-[0-9]{1,2}((\.tar)?\.\w+)$")
            .replace(if part(5).is_empty() { part(6) } else { part(5) }, "$1");
        let is_late = Some(found.get(2).is_some() || part(1) == "LATE");
        Some(Self {
            is_late,
            ..label(Platform::Canvas, who, part(3), format!("{:0>20}", part(4)), &file)
        })
    }
}

/// What a file is called in its student's submission, given the item that it is in or is.
pub fn name_inside(item: &str, rest: &str) -> String {
    let file = Label::read(item).map_or(item.to_owned(), |label| label.file);
    [&*file, rest].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/")
}

/// Whether these names, side by side, are a platform's doing.
pub fn is_download(names: &BTreeSet<&str>) -> bool {
    let is_labelled = |name: &&&str| {
        Label::read(name)
            .is_some_and(|label| label.platform != Platform::Gradescope || names.contains(METADATA))
    };
    let labelled = names.iter().filter(is_labelled).count();
    labelled > 0 && 2 * labelled >= names.len()
}

/// The folders that wrap a download in an archive with these paths, if it is one.
pub fn top_of_download(paths: &[&str]) -> Option<String> {
    let mut top = String::new();
    loop {
        let inside = paths.iter().filter_map(|path| path.strip_prefix(&top)?.split('/').next());
        let names: BTreeSet<_> = inside.filter(|name| !name.is_empty()).collect();
        if is_download(&names) {
            return Some(top);
        }
        top += &format!("{}/", names.first().filter(|_| names.len() == 1)?);
    }
}

/// Blackboard's user names, from each `TITLE_USER`. The title is what they all begin with.
pub fn without_title<'a>(name: &'a str, all: &BTreeSet<&str>) -> &'a str {
    let is_shared =
        |&(end, _): &(usize, &str)| all.iter().all(|other| other.starts_with(&name[..=end]));
    name.rmatch_indices('_').find(is_shared).map_or(name, |(end, _)| &name[end + 1..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_platforms_names_are_read() {
        let read = |name| {
            Label::read(name).map(|label| {
                format!(
                    "{:?}|{}|{}|{:?}|{}",
                    label.platform, label.who, label.id, label.is_late, label.file
                )
            })
        };
        let cases = [
            (
                "leemin_10234_884413_hw_1_200_x.zip",
                "Canvas|leemin|10234|Some(false)|hw_1_200_x.zip",
            ),
            ("o_brien_LATE_7_8845_threads-1.tar.gz", "Canvas|o_brien|7|Some(true)|threads.tar.gz"),
            ("王小明_12_link.html", "Canvas|王小明|12|Some(false)|link.html"),
            ("LATE_anon_Ab3dE_8845_a.zip", "Canvas|anon_Ab3dE|anon_Ab3dE|Some(true)|a.zip"),
            ("José García_5101_assignsubmission_file_", "Moodle|José García|5101|None|"),
            ("Team 2_14_assignsubmission_file", "Moodle|Team 2|14|None|"),
            ("Min Lee_9_assignsubmission_file_my_hw.zip", "Moodle|Min Lee|9|None|my_hw.zip"),
            (
                "HW_1_kim_attempt_2026-02-03-04-05-06_a_b.zip",
                "Blackboard|HW_1_kim|HW_1_kim|None|a_b.zip",
            ),
            ("13394-80551 - Al Ash - Oct 5, 2026 1105 PM", "Brightspace|Al Ash|13394|None|"),
            (
                "13394-80551 - Al Ash-Li - Oct 5, 2026 905 AM - p1 - final.zip",
                "Brightspace|Al Ash-Li|13394|None|p1 - final.zip",
            ),
        ];
        for (name, expected) in cases {
            assert_eq!(read(name).as_deref(), Some(expected));
        }
        for name in ["kim.zip", "hw_1_2_kim.zip", "2026_1220_hw.zip", "kim_12345.zip"] {
            assert_eq!(read(name), None, "{name}");
        }
    }

    #[test]
    fn a_user_name_may_have_an_underscore() {
        let all = BTreeSet::from(["HW_1_a_b", "HW_1_kim"]);
        assert_eq!(
            all.iter().map(|name| without_title(name, &all)).collect::<Vec<_>>(),
            ["a_b", "kim"]
        );
    }
}
