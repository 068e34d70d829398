//! One student's line of the gradebook, and how their final mark comes about.

use std::sync::Arc;

use crate::entry::Sent;
use crate::lateness::Lateness;
use crate::marks::Line;
use crate::policy::Policy;

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub name: String,
    pub id: String,
    /// Such as a user name or an email address.
    pub other_ids: Vec<String>,
    /// The place on the roster.
    pub student: Option<usize>,
    /// Whether it is the account with which Canvas shows staff a student's view.
    pub is_test_student: bool,
    pub team: String,
    /// The submission that counts, and so where its reports are. Empty if there is none.
    pub folder: String,
    /// The team's other submissions.
    pub other_folders: Vec<String>,
    /// Whether this student's own submission has been dropped.
    pub was_dropped: bool,
    /// Whether it is not clear which submission counts.
    pub is_undecided: bool,
    /// The name in the download of what this student sent, whether or not that counts.
    pub upload: Option<String>,
    pub sent: Sent,
    /// From the marks table, with what the rest of the team has there.
    pub line: Line,
    pub scores: Option<Arc<Scores>>,
    pub lateness: Lateness,
    /// In percent.
    pub final_mark: Option<f64>,
    pub notes: Vec<String>,
    pub needs_a_look: bool,
}

#[derive(Debug)]
pub struct Scores {
    pub score: f64,
    pub max_score: f64,
    /// By the table's columns. A report from before a change of tests may lack some.
    pub sections: Vec<Option<f64>>,
    pub points: Vec<Option<u32>>,
    /// Of the report's inputs.
    pub fingerprint: String,
}

impl Row {
    pub fn flag(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
        self.needs_a_look = true;
    }

    /// The name, with the id if that adds anything.
    pub fn label(&self) -> String {
        match (&*self.name, &*self.id) {
            ("", only) | (only, "") => only.into(),
            (name, id) if name == id => name.into(),
            (name, id) => format!("{name} ({id})"),
        }
    }

    pub fn is_same_student(&self, other: &Self) -> bool {
        match (self.student, other.student) {
            (None, None) => (&self.name, &self.id) == (&other.name, &other.id),
            (own, others) => own == others,
        }
    }

    pub fn total(&self) -> Option<f64> {
        Some(self.scores.as_ref()?.score)
    }

    /// The total as a percentage of the most that the tests give.
    fn tests_percent(&self) -> Option<f64> {
        self.scores.as_ref().map(|scores| 100.0 * scores.score / scores.max_score)
    }

    /// Sets the final mark, or notes what it waits for.
    pub fn settle(&mut self, policy: &Policy) {
        if self.line.overridden.is_some() {
            self.final_mark = self.line.overridden;
            return;
        }
        let Some(tests) = self.tests_percent().filter(|_| !self.is_undecided) else { return };
        let Some(penalty) = self.lateness.penalty else {
            return self.flag(match self.sent.time {
                Some(_) => "no final mark, since its lateness needs `--due`",
                None => "no final mark until the marks table has when it was `submitted`",
            });
        };
        let share = policy.design_share();
        match self.line.design.or((share == 0.0 || penalty == 100.0).then_some(0.0)) {
            Some(design) => {
                self.final_mark = Some((tests * (1.0 - share) + design * share - penalty).max(0.0))
            }
            None => self.notes.push("no final mark until it has a design mark".into()),
        }
    }

    /// Whether the final mark is anything but the total.
    pub fn is_adjusted(&self) -> bool {
        self.final_mark != self.tests_percent()
    }

    pub fn has_settled_report(&self) -> bool {
        self.scores.is_some() && !self.is_undecided
    }

    /// The sum that gives the final mark, in words.
    pub fn working(&self, policy: &Policy) -> String {
        let Some(tests) = self.tests_percent().filter(|_| self.line.overridden.is_none()) else {
            return if self.final_mark.is_some() {
                "set by the staff".into()
            } else {
                String::new()
            };
        };
        let mut working = format!("tests {}%", shown(tests));
        if let Some(weight) = policy.design_weight.filter(|&weight| weight > 0.0) {
            let design = self.line.design.map_or("not marked".into(), |mark| shown(mark) + "%");
            working += &format!(" × {}%, plus design {design} × {weight}%", 100.0 - weight);
        }
        if let Some(penalty) = self.lateness.penalty.filter(|&penalty| penalty > 0.0) {
            working += &format!(", less {} for lateness", shown(penalty));
        }
        working
    }
}

/// With one decimal, as totals have, or with two where it takes them.
pub fn shown(mark: f64) -> String {
    let text = format!("{mark:.2}");
    text.strip_suffix('0').unwrap_or(&text).into()
}
