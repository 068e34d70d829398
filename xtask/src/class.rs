//! A class's results: one folder for each submission, a record of the batch, and the gradebook.

mod archive;
pub mod gradebook;
pub mod grader;
pub mod roster;
mod submission;

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::host::files;
use crate::host::terminal::{note, say};
use crate::report::{self, Report};

pub const RECORD: &str = "class.json";
const VERSION: u32 = 1;
const SUMMARY_FILES: [&str; 3] = [RECORD, gradebook::GRADEBOOK, gradebook::PASS_RATES];

/// `class.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Class {
    pub version: u32,
    /// Stands for the tests, the rubric and the settings. Only like shards can be merged.
    pub course: String,
    pub shard: Shard,
    /// Everyone in the class, whichever shard they fall in.
    pub roster: Vec<String>,
    /// Why each of these has no grade. That is not the same as a zero.
    pub ungraded: BTreeMap<String, String>,
}

/// How a class did, as a whole.
#[derive(Clone, Copy)]
pub enum Standing {
    AllPassed,
    SomeFailed,
    SomeUngraded,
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
    pub fn new(course: String, shard: Shard, roster: Vec<String>) -> Self {
        Self { version: VERSION, course, shard, roster, ungraded: BTreeMap::new() }
    }

    pub fn load(folder: &Path) -> Result<Self> {
        report::load_versioned(&folder.join(RECORD), VERSION)
    }

    /// Removes the last batch's summaries, so that they cannot pass for this one's.
    pub fn withdraw(folder: &Path) -> Result<()> {
        SUMMARY_FILES.iter().try_for_each(|name| files::remove(&folder.join(name)))
    }

    /// Writes the summaries from the reports in `folder`, and prints the pass rates.
    pub fn publish(&self, folder: &Path) -> Result<Standing> {
        let mut book = gradebook::Gradebook::default();
        for name in self.shard.of(&self.roster) {
            match self.ungraded.get(name) {
                Some(reason) => book.add_ungraded(name, reason),
                None => book.add(name, &Report::load(&folder.join(name))?),
            }
        }
        book.write(folder)?;
        files::write(&folder.join(RECORD), report::pretty(self)?)?;
        say!("\n{}\nWrote {}", book.pass_rate_table(), folder.join(gradebook::GRADEBOOK).display());
        if !self.ungraded.is_empty() {
            note!(
                "error: {} submissions have no grade; the gradebook says why",
                self.ungraded.len()
            );
            return Ok(Standing::SomeUngraded);
        }
        Ok(if book.all_passed() { Standing::AllPassed } else { Standing::SomeFailed })
    }
}
