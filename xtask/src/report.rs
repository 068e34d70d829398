//! The one record of a run, which every output format is made from.

pub mod actions;
mod folder;
mod grade_file;
mod graded;
#[cfg(feature = "pages")]
mod html;
#[cfg(feature = "pages")]
mod junit;
mod markdown;
#[cfg(feature = "pages")]
pub mod page;
mod platforms;
pub mod terminal;
#[cfg(feature = "pages")]
pub mod trace;

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use crate::emulator::Simulator;
use crate::judge::catalog::{Suite, Test};
use crate::judge::expectation::series::Comparison;
use crate::judge::failure::{Cause, Failure};
use crate::judge::programs::Coverage;
use crate::judge::verdict::Verdict;

pub use folder::{Format, withdraw};
pub use graded::Graded;

pub const VERSION: u32 = 1;
const JSON: &str = "report.json";

/// `report.json`. docs/reports.md describes each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub suite: Suite,
    pub simulator: Simulator,
    pub seed: Option<u64>,
    /// The command that repeats a seeded run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    pub complete: bool,
    pub score: f64,
    pub max_score: f64,
    pub passed: usize,
    pub failed: usize,
    pub build_error: Option<String>,
    pub submission: Option<SubmissionRecord>,
    pub sections: Vec<SectionRecord>,
    pub tests: Vec<TestRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubmissionRecord {
    pub name: String,
    pub ignored_files: Vec<String>,
    pub fingerprint: String,
    /// What was chosen or assumed in finding the kernel.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_a_look: bool,
    /// The same for kernels that differ only in comments and spacing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub likeness: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionRecord {
    pub rubric: String,
    pub title: String,
    pub points: u32,
    pub max_points: u32,
    pub score: f64,
    pub max_score: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestRecord {
    pub name: String,
    pub path: String,
    pub status: Status,
    pub points: u32,
    pub max_points: u32,
    pub score: f64,
    pub max_score: f64,
    pub guest_ticks: Option<u64>,
    pub rule: Option<String>,
    pub failure: Option<Failure>,
    pub series: Vec<Comparison>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Pass,
    Fail,
    NotRun,
}

impl Report {
    pub fn load(folder: &Path) -> Result<Self> {
        load_versioned(&folder.join(JSON), VERSION)
    }

    pub fn failures(&self) -> impl Iterator<Item = (&TestRecord, &Failure)> {
        self.tests.iter().filter_map(|test| Some((test, test.failure.as_ref()?)))
    }

    /// What was assumed of a submission, each remark after its test's name, and how to repeat a seeded run.
    pub fn notes(&self) -> Vec<String> {
        let assumed = self
            .submission
            .iter()
            .flat_map(|submission| &submission.notes)
            .map(|note| format!("The submission: {note}."));
        let remarks = self.tests.iter().flat_map(|test| {
            test.remarks
                .iter()
                .map(|remark| format!("Remark on {}, which costs no points: {remark}", test.name))
        });
        assumed
            .chain(remarks)
            .chain(self.replay.iter().map(|command| format!("To repeat this run: {command}")))
            .collect()
    }

    /// Pintos's closing line.
    pub fn summary(&self) -> String {
        terminal::summary(self.passed, self.failed)
    }

    pub fn score_line(&self) -> String {
        match self.complete {
            true => format!("Score: {:.1}% of {:.1}%.", self.score, self.max_score),
            false => format!(
                "Only {} of {} tests were run, so this is not a grade.",
                self.passed + self.failed,
                self.tests.len()
            ),
        }
    }
}

impl TestRecord {
    /// With no points yet.
    pub fn new(test: &Test, verdict: Option<&Verdict>) -> Self {
        let status =
            |verdict: &Verdict| if verdict.failure.is_some() { Status::Fail } else { Status::Pass };
        Self {
            name: test.name.clone(),
            path: test.path.clone(),
            status: verdict.map_or(Status::NotRun, status),
            points: 0,
            max_points: 0,
            score: 0.0,
            max_score: 0.0,
            guest_ticks: verdict.and_then(|verdict| verdict.guest_ticks),
            rule: test.expectation.rule.clone(),
            failure: verdict.and_then(|verdict| verdict.failure.clone()),
            series: verdict.map(|verdict| verdict.series.clone()).unwrap_or_default(),
            remarks: verdict.map(|verdict| verdict.remarks.clone()).unwrap_or_default(),
            coverage: verdict.and_then(|verdict| verdict.coverage),
        }
    }

    /// Why the test earned nothing, or an empty text if it passed.
    pub fn explanation(&self) -> String {
        let Some(failure) = &self.failure else {
            return if self.status == Status::NotRun {
                "This test was not run.\n".into()
            } else {
                String::new()
            };
        };
        let Failure { cause, message, details, .. } = failure;
        let rule = self.rule.as_ref().filter(|_| *cause != Cause::NotBuilt);
        let rule = rule
            .map_or(String::new(), |rule| format!("Rule: {}\n", crate::host::text::one_line(rule)));
        match cause {
            Cause::WrongOutput | Cause::OutOfTolerance | Cause::TestFailed => {
                format!("{message}\n{rule}{details}")
            }
            // A crash may have nothing to do with the rule, so its backtrace comes first.
            _ => format!("{message}\n{details}{rule}"),
        }
    }

    /// The explanation and the remarks, for platforms that show one text for each test.
    fn output(&self) -> String {
        self.explanation()
            + &self.remarks.iter().map(|remark| format!("Remark: {remark}\n")).collect::<String>()
    }

    fn guest_seconds(&self) -> f64 {
        self.guest_ticks.unwrap_or(0) as f64 / 100.0
    }
}

pub fn pretty(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}

/// Reads a JSON file of ours, unless a later grader wrote it.
pub fn load_versioned<T: serde::de::DeserializeOwned>(path: &Path, known: u32) -> Result<T> {
    let damaged = || format!("{} is damaged; grade again to replace it", path.display());
    let value: serde_json::Value =
        serde_json::from_str(&crate::host::text::read_log(path)?).with_context(damaged)?;
    if value["version"].as_u64().is_some_and(|version| version > known.into()) {
        bail!(
            "{} has format version {}; read it with a newer Adzuki",
            path.display(),
            value["version"]
        );
    }
    serde_json::from_value(value).with_context(damaged)
}
