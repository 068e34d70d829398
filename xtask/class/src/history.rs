//! Each change to a row of a class: a new total, a new final mark, a regrade or a drop.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::times;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// Each submission's, when the gradebook was last written.
    pub totals: BTreeMap<String, f64>,
    /// Each student's at that time. Earlier releases did not record them.
    pub outcomes: BTreeMap<String, Outcome>,
    pub changes: Vec<Change>,
    /// What this run has done to some submissions.
    #[serde(skip)]
    pub events: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub student: String,
    pub folder: String,
    pub total: Option<f64>,
    pub final_mark: Option<f64>,
    /// How the final mark came about.
    #[serde(skip)]
    pub working: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Change {
    /// The submission's.
    pub name: String,
    /// In UTC.
    pub time: String,
    /// The totals.
    pub old: Option<f64>,
    pub new: Option<f64>,
    pub student: String,
    pub old_final: Option<f64>,
    pub new_final: Option<f64>,
    pub why: String,
}

impl History {
    /// Takes the new outcomes, and returns the changes that they make.
    pub(super) fn record(&mut self, outcomes: BTreeMap<String, Outcome>) -> &[Change] {
        let known = self.changes.len();
        let mut earlier = std::mem::take(&mut self.outcomes);
        for (key, now) in &outcomes {
            // A student's key changes when a roster is first given.
            let before = earlier.remove(key).unwrap_or_else(|| {
                let total = self.totals.get(&now.folder).copied();
                let final_mark = if total == now.total { now.final_mark } else { total };
                Outcome { total, final_mark, ..now.clone() }
            });
            self.add(&before, now);
        }
        for before in earlier.values() {
            if outcomes.values().all(|now| now.folder != before.folder) {
                self.add(
                    before,
                    &Outcome { student: before.student.clone(), ..Outcome::default() },
                );
            }
        }
        let total = |outcome: &Outcome| Some((outcome.folder.clone(), outcome.total?));
        self.totals = outcomes.values().filter_map(total).collect();
        self.outcomes = outcomes;
        &self.changes[known..]
    }

    fn add(&mut self, before: &Outcome, now: &Outcome) {
        let event =
            [&now.folder, &before.folder].into_iter().find_map(|name| self.events.get(name));
        let is_first = before.total.is_none() && before.final_mark.is_none() && now.total.is_some();
        let why = match event {
            Some(event) => event.clone(),
            None if is_first => return,
            None if now.folder != before.folder && before.total.is_some() => match &*now.folder {
                "" => "no submission counts".into(),
                folder => format!("{folder} counts in place of {}", before.folder),
            },
            None if now.total != before.total => "graded again".into(),
            None if now.final_mark != before.final_mark => now.working.clone(),
            None => return,
        };
        self.changes.push(Change {
            name: if now.folder.is_empty() { &before.folder } else { &now.folder }.clone(),
            time: times::now(),
            old: before.total,
            new: now.total,
            student: now.student.clone(),
            old_final: before.final_mark,
            new_final: now.final_mark,
            why,
        });
    }
}
