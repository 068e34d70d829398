//! What a `.ck` file says: how to boot a test, and what its output must be.

mod lines;
mod model;
mod parse;
pub mod perl;
pub mod series;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use regex::Regex;
use serde::Deserialize;

use terminal::text;

use crate::failure::{Cause, Failure};
use crate::programs::{self, Batch, Coverage};
use crate::scripts::ScriptTest;
use lines::Line;
use series::{Comparison, Series};

pub(crate) use parse::apply_directive;
pub use parse::parse;

#[derive(Clone, Debug, Default)]
pub struct Expectation {
    pub boot: BootSettings,
    /// The rule that the test is about, for the failure message.
    pub rule: Option<String>,
    pub programs: Option<Batch>,
    pub script: Option<Arc<ScriptTest>>,
    /// The test whose disk this one boots.
    pub after: Option<String>,
    /// Whether the test ends by turning the machine off.
    pub halts: bool,
    /// Whether any output will do, and any end but a crash of the kernel or of a program.
    pub is_unjudged: bool,
    ignored: Vec<Regex>,
    remarks: Vec<Regex>,
    only: Option<Regex>,
    forbidden: Vec<Regex>,
    required: Vec<String>,
    alternatives: Vec<Vec<Line>>,
    /// The alternatives that are accepted only if the earlier test has printed some line, by their indexes.
    conditions: Vec<(usize, String)>,
    series: Vec<Series>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BootSettings {
    pub flags: Vec<String>,
    /// In guest seconds.
    pub budget: u32,
    /// The processor's speed, in millions of instructions per guest second.
    pub mips: u32,
    /// The first process's command line, if it is not just the test's name.
    pub run: Option<String>,
    /// The files and programs that go on the disk, besides that process's own.
    pub put: Vec<String>,
    /// What is typed at the keyboard.
    pub keys: String,
}

impl Default for BootSettings {
    fn default() -> Self {
        Self {
            flags: Vec::new(),
            budget: 10,
            mips: 8,
            run: None,
            put: Vec::new(),
            keys: String::new(),
        }
    }
}

impl BootSettings {
    pub fn validate(&self) -> Result<(), String> {
        if !(1..=3600).contains(&self.budget) {
            return Err("a budget is 1 to 3600 guest seconds".into());
        }
        if !self.mips.is_power_of_two() || self.mips > 128 {
            return Err("mips is one of 1, 2, 4, 8, 16, 32, 64 and 128".into());
        }
        match self.flags.iter().find(|flag| !flag.starts_with('-')) {
            Some(flag) => Err(format!("`{flag}` is not a kernel flag; flags look like -mlfqs")),
            None => Ok(()),
        }
    }
}

#[derive(Default)]
pub struct Findings {
    pub failure: Option<Failure>,
    pub series: Vec<Comparison>,
    pub remarks: Vec<String>,
    pub coverage: Option<Coverage>,
}

const EARLIER_MARK: &str = "The earlier boot printed: ";

impl Expectation {
    /// What goes before this test's log: the lines of the earlier test's that it depends on.
    pub fn preface(&self, earlier_log: &str) -> String {
        let is_condition = |line: &&str| self.conditions.iter().any(|(_, wanted)| wanted == line);
        earlier_log
            .lines()
            .filter(is_condition)
            .flat_map(|line| [EARLIER_MARK, line, "\n"])
            .collect()
    }

    /// Without the alternatives that the preface of `log` rules out. A log with no preface rules out none.
    pub fn for_log(&self, log: &str) -> Cow<'_, Self> {
        let earlier: Vec<_> =
            log.lines().map_while(|line| line.strip_prefix(EARLIER_MARK)).collect();
        let unmet = self.conditions.iter().filter(|(_, line)| !earlier.contains(&line.as_str()));
        let ruled_out: BTreeSet<_> = unmet.map(|(index, _)| *index).collect();
        if earlier.is_empty() || ruled_out.len() == self.alternatives.len() {
            return Cow::Borrowed(self);
        }
        let mut narrowed = self.clone();
        ruled_out.into_iter().rev().for_each(|index| drop(narrowed.alternatives.remove(index)));
        Cow::Owned(narrowed)
    }

    /// Checks the body of a clean run.
    pub fn check(&self, body: &[&str]) -> Findings {
        let remark_in = |line: &str| {
            self.remarks
                .iter()
                .find_map(|pattern| Some(pattern.captures(line)?.get(1)?.as_str().to_owned()))
        };
        let mut remarks: Vec<_> = body
            .iter()
            .filter_map(|line| remark_in(line))
            .map(|remark| text::one_line(&remark))
            .collect();
        let counts = |line: &&str| {
            !self.ignored.iter().chain(&self.remarks).any(|pattern| pattern.is_match(line))
        };
        let body: Vec<&str> = body.iter().copied().filter(counts).collect();
        let series: Vec<_> = self.series.iter().map(|series| series.compare(&body)).collect();
        let audit = self.programs.as_ref().map(|batch| programs::check(batch, batch.count, &body));
        let coverage = audit.as_ref().map(|audit| audit.coverage);
        remarks.extend(audit.as_ref().and_then(|audit| audit.remark.clone()));
        let failure = (self.check_lines(&body))
            .or_else(|| {
                self.series
                    .iter()
                    .zip(&series)
                    .find_map(|(series, found)| series.failure(found, &body))
            })
            .or_else(|| Some(audit?.finding?.failure));
        Findings { failure, series, remarks, coverage }
    }

    fn check_lines(&self, body: &[&str]) -> Option<Failure> {
        let wrong = |message: String| Some(Failure::new(Cause::WrongOutput, message));
        let is_forbidden = |line: &str| self.forbidden.iter().any(|pattern| pattern.is_match(line));
        if let Some(line) = body.iter().find(|line| is_forbidden(line)) {
            return wrong(format!("This line must not appear: {line}"));
        }
        if let Some(line) = self.required.iter().find(|line| !body.contains(&line.as_str())) {
            return wrong(format!("This line is missing: {line}"));
        }
        let is_compared = |line: &&str| self.only.as_ref().is_none_or(|only| only.is_match(line));
        let compared: Vec<&str> = body.iter().copied().filter(is_compared).collect();
        lines::check(&self.alternatives, &compared)
    }
}

#[cfg(test)]
mod tests;
