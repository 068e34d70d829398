//! `class.json`: what a class's folder holds, and whose each part is.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use course::FIRST_PROJECT;
use report::conditions::Conditions;
use report::{Format, Report};

use crate::entry::{Entry, Origin};
use crate::history::History;
use crate::marks::Marks;
use crate::names::{self, RECORD};
use crate::policy::Policy;
use crate::provenance::Provenance;
use crate::roster::Roster;
use crate::times;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    #[serde(default)]
    pub policy: Policy,
    /// What `--marks` gave.
    #[serde(default)]
    pub marks: Option<Marks>,
    /// The submissions that staff have left out.
    #[serde(default)]
    pub dropped: BTreeSet<String>,
    /// Earlier releases did not record it, and a class without it gets no feedback.
    #[serde(default)]
    pub project: Option<Project>,
    /// When a submission was last graded.
    #[serde(default)]
    pub graded_at: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Project {
    pub name: String,
    /// The tests and the rubrics that no handout has.
    pub hidden: BTreeSet<String>,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self::WHOLE
    }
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
    pub fn new(conditions: &Conditions, formats: &[Format], shard: Shard) -> Self {
        Self {
            version: VERSION,
            course: conditions.course_digest(),
            shard,
            has_page: formats.contains(&Format::Html),
            conditions: Some(conditions.clone()),
            formats: formats.to_vec(),
            ..Self::default()
        }
    }

    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(RECORD);
        let mut class: Self = report::load_versioned(&path, VERSION)?;
        let has_room = |list: &Roster| {
            let last = list.grade_column.max(list.comment_column.unwrap_or(0));
            list.students.iter().all(|student| last < student.cells.len())
        };
        let is_sound = class.roster.iter().all(|name| names::is_sound(name))
            && class.class_list.iter().all(has_room);
        ensure!(is_sound, "{} has a damaged roster", path.display());
        if class.conditions.is_none() {
            class.recover_from_reports(folder);
        }
        Ok(class)
    }

    pub fn project_name(&self) -> &str {
        let named = || self.conditions.as_ref()?.options.project.as_deref();
        self.project.as_ref().map(|project| &*project.name).or_else(named).unwrap_or(FIRST_PROJECT)
    }

    pub fn is_chosen(&self, name: &str) -> bool {
        self.receipts.get(name).is_some_and(|provenance| provenance.is_chosen)
    }

    pub fn have_same_sources(&self, one: &str, other: &str) -> bool {
        let digest = |name| self.receipts.get(name).map(|provenance| &provenance.digest);
        let is_read = !self.ungraded.contains_key(one) && digest(one).is_some();
        one == other || (is_read && digest(one) == digest(other))
    }

    /// Fails if the options and the marks table do not fit together.
    pub fn require_consistent(&self) -> Result<()> {
        self.policy.require_fit_with(self.due.as_ref())?;
        let has_weight = self.policy.design_weight.is_some();
        self.marks.iter().try_for_each(|marks| marks.require_usable(self.due.is_some(), has_weight))
    }

    /// Records what has become of an entry: whether its report was there already, or why it has none.
    pub fn enter(
        &mut self,
        entry: &Entry,
        origin: Origin,
        provenance: Option<Provenance>,
        is_reused: Result<bool, String>,
    ) {
        let name = &entry.name;
        if is_reused == Ok(false) {
            self.graded_at = Some(times::now());
        }
        if let Some(provenance) = provenance {
            let event = provenance.event_since(self.receipts.get(name));
            self.history.events.extend(event.map(|event| (name.clone(), event)));
            self.receipts.insert(name.clone(), provenance);
        }
        self.origins.insert(name.clone(), origin);
        self.ungraded.extend(is_reused.err().map(|reason| (name.clone(), reason)));
    }

    /// Keeps a row of `earlier` if it was regraded since `part` graded it. Says whether it was.
    pub fn keep_regrade_from(&mut self, earlier: &Self, part: &Self, name: &String) -> bool {
        let receipts = earlier.receipts.get(name).zip(part.receipts.get(name));
        let Some((provenance, _)) = receipts.filter(|(own, parts)| own.replaces(parts)) else {
            return false;
        };
        self.keep_row_from(earlier, name, provenance);
        true
    }

    pub fn keep_row_from(&mut self, earlier: &Self, name: &String, provenance: &Provenance) {
        self.receipts.insert(name.clone(), provenance.clone());
        self.origins.extend(earlier.origins.get(name).map(|origin| (name.clone(), origin.clone())));
        self.ungraded.extend(earlier.ungraded.get(name).map(|why| (name.clone(), why.clone())));
    }

    /// Starts from the submissions of an earlier run in `folder`.
    pub fn continue_from(&mut self, earlier: &Self, folder: &Path) {
        self.roster = earlier.shard.of(&earlier.roster).cloned().collect();
        for name in &self.roster {
            let course = earlier.outdated.get(name).unwrap_or(&earlier.course);
            self.outdated.extend((*course != self.course).then(|| (name.clone(), course.clone())));
            let is_lost = !earlier.dropped.contains(name) && !Report::is_in(&folder.join(name));
            let lost = is_lost.then(|| "its report is gone; grade it again".into());
            let reason = earlier.ungraded.get(name).cloned().or(lost);
            self.ungraded.extend(reason.map(|reason| (name.clone(), reason)));
            self.origins.extend(earlier.origins.get(name).map(|own| (name.clone(), own.clone())));
            self.receipts.extend(earlier.receipts.get(name).map(|own| (name.clone(), own.clone())));
        }
        self.class_list = self.class_list.take().or(earlier.class_list.clone());
        (self.dropped, self.graded_at) = (earlier.dropped.clone(), earlier.graded_at.clone());
        // A row that is not graded again may have tests that have since been removed.
        if let Some((own, earlier)) = self.project.as_mut().zip(earlier.project.as_ref()) {
            own.hidden.extend(earlier.hidden.iter().cloned());
        }
    }

    /// Adds the submissions of this run, before they are graded.
    pub fn admit(&mut self, entries: &[Entry]) {
        for Entry { name, origin, .. } in entries {
            self.roster.push(name.clone());
            self.origins.insert(name.clone(), origin.clone());
            self.outdated.remove(name);
            self.ungraded.remove(name);
        }
        self.roster.sort();
        self.roster.dedup();
    }
}
