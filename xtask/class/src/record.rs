//! `class.json`: what a class's folder holds, and whose each part is.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use report::conditions::Conditions;
use report::{Format, Report};

use crate::entry::{Entry, Origin};
use crate::history::{History, Provenance};
use crate::names::{self, RECORD};
use crate::roster::Roster;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    pub version: u32,
    /// Stands for the tests, the rubric and the settings. Only like shards can be merged.
    pub course: String,
    pub shard: Shard,
    /// Every submission's name, whichever shard it falls in.
    pub roster: Vec<String>,
    /// Why each of these has no grade. That is not the same as a zero.
    pub ungraded: BTreeMap<String, String>,
    #[serde(default)]
    pub origins: BTreeMap<String, Origin>,
    /// The submissions that were graded under another `course`, and which.
    #[serde(default)]
    pub outdated: BTreeMap<String, String>,
    /// What `--roster` and `--due` gave.
    #[serde(default)]
    pub class_list: Option<Roster>,
    #[serde(default)]
    pub due: Option<String>,
    /// The deadlines that some submissions have of their own.
    #[serde(default)]
    pub extensions: BTreeMap<String, String>,
    #[serde(default)]
    pub has_page: bool,
    /// Those of the last run, which a regrade takes over. Earlier releases did not record them.
    #[serde(default)]
    pub conditions: Option<Conditions>,
    #[serde(default)]
    pub formats: Vec<Format>,
    #[serde(default)]
    pub receipts: BTreeMap<String, Provenance>,
    #[serde(default)]
    pub history: History,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn of<T>(self, roster: &[T]) -> impl Iterator<Item = &T> {
        roster.iter().skip(self.index.saturating_sub(1)).step_by(self.count.max(1))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let is_sound =
            |shard: &Self| (1..=shard.count).contains(&shard.index) && shard.count <= 1000;
        text.split_once('/')
            .and_then(parse)
            .filter(is_sound)
            .ok_or("write K/N, with 1 <= K <= N <= 1000")
    }
}

impl Class {
    pub fn new(
        conditions: &Conditions,
        formats: &[Format],
        shard: Shard,
        entries: &[Entry],
    ) -> Self {
        Self {
            version: VERSION,
            course: conditions.course_digest(),
            shard,
            roster: entries.iter().map(|entry| entry.name.clone()).collect(),
            ungraded: BTreeMap::new(),
            origins: entries
                .iter()
                .map(|entry| (entry.name.clone(), entry.origin.clone()))
                .collect(),
            outdated: BTreeMap::new(),
            class_list: None,
            due: None,
            extensions: BTreeMap::new(),
            has_page: formats.contains(&Format::Html),
            conditions: Some(conditions.clone()),
            formats: formats.to_vec(),
            receipts: BTreeMap::new(),
            history: History::default(),
        }
    }

    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let mut class: Self = report::load_versioned(&path, VERSION)?;
        let has_room = |list: &Roster| {
            list.students.iter().all(|student| list.grade_column < student.cells.len())
        };
        let is_sound = class.roster.iter().all(|name| names::is_sound(name))
            && class.class_list.iter().all(has_room);
        ensure!(is_sound, "{} has a damaged roster", path.display());
        if class.conditions.is_none() {
            class.recover_from_reports(folder);
        }
        Ok(class)
    }

    pub fn deadline_of(&self, name: &str) -> Option<&String> {
        self.extensions.get(name).or(self.due.as_ref())
    }

    /// Keeps a row of `earlier` if it was regraded since `part` graded it. Says whether it was.
    pub fn keep_regrade_from(&mut self, earlier: &Self, part: &Self, name: &String) -> bool {
        let receipts = earlier.receipts.get(name).zip(part.receipts.get(name));
        let Some((provenance, _)) = receipts.filter(|(own, parts)| own.replaces(parts)) else {
            return false;
        };
        self.receipts.insert(name.clone(), provenance.clone());
        self.origins.extend(earlier.origins.get(name).map(|origin| (name.clone(), origin.clone())));
        self.ungraded.extend(earlier.ungraded.get(name).map(|why| (name.clone(), why.clone())));
        true
    }

    /// Keeps the submissions of an earlier run in `folder` that this one did not grade.
    pub fn keep_others_from(&mut self, mut earlier: Self, folder: &Path) {
        for name in earlier.shard.of(&earlier.roster) {
            if self.origins.contains_key(name) {
                continue;
            }
            let course = earlier.outdated.remove(name).unwrap_or_else(|| earlier.course.clone());
            self.outdated.extend((course != self.course).then(|| (name.clone(), course)));
            let lost = || Report::load(&folder.join(name)).err().map(|error| format!("{error:#}"));
            self.ungraded.extend(
                earlier.ungraded.remove(name).or_else(lost).map(|reason| (name.clone(), reason)),
            );
            self.origins.extend(earlier.origins.remove_entry(name));
            self.receipts.extend(earlier.receipts.remove_entry(name));
            self.roster.push(name.clone());
        }
        self.roster.sort();
        self.class_list = self.class_list.take().or(earlier.class_list);
    }
}
