//! Which of a student's attempts or commits to read.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Revision {
    /// The last commit by the first of these that has one, or else the last of all.
    LastBy(Vec<Cutoff>),
    Tag(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cutoff {
    /// As `YYYY-MM-DD HH:MM:SS`, on the course's clock.
    pub time: String,
    /// The same in Unix time, if the course has named its zone.
    pub second: Option<i64>,
}

impl Cutoff {
    /// Whether something from this time is early enough.
    pub fn admits(&self, time: &str, second: Option<i64>) -> bool {
        self.second.zip(second).map_or(*time <= *self.time, |(last, second)| second <= last)
    }
}
