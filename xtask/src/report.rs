//! The one record of a run, which every output format is made from.

pub mod actions;
mod html;
mod junit;
mod pintos;
mod platforms;
pub mod terminal;

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::catalog::{Catalog, Suite, Test};
use crate::emulator::Simulator;
use crate::examine::{Outcome, Proctor};
use crate::expectation::series::Comparison;
use crate::files;
use crate::score::{self, Stake};
use crate::verdict::{Cause, Failure, Verdict};

pub const VERSION: u32 = 1;
const JSON: &str = "report.json";

/// `report.json`. docs/reports.md describes each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub suite: Suite,
    pub simulator: Simulator,
    pub seed: Option<u64>,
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Pass,
    Fail,
    NotRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// report.html: a page with diffs and plots
    Html,
    /// junit.xml
    Junit,
    /// result.json, for Classroom 50
    Classroom50,
    /// results.json, for Gradescope
    Gradescope,
}

impl Format {
    fn file(self) -> &'static str {
        match self {
            Self::Html => "report.html",
            Self::Junit => "junit.xml",
            Self::Classroom50 => "result.json",
            Self::Gradescope => "results.json",
        }
    }

    fn render(self, report: &Report) -> Result<String> {
        match self {
            Self::Html => Ok(html::render(report)),
            Self::Junit => junit::render(report),
            Self::Classroom50 => pretty(&platforms::classroom50(report)),
            Self::Gradescope => pretty(&platforms::gradescope(report)),
        }
    }
}

/// A report, with the logs that it was made from.
pub struct Graded<'a> {
    pub report: Report,
    catalog: &'a Catalog,
    outcomes: Vec<(&'a Test, Outcome)>,
}

impl<'a> Graded<'a> {
    /// `outcomes` goes with `tests`. If the kernel was not built, it says why, and they all fail.
    pub fn new(
        catalog: &'a Catalog,
        tests: &[&'a Test],
        proctor: &Proctor,
        outcomes: Result<Vec<Outcome>, String>,
    ) -> Self {
        let not_built = |_| {
            let failure = Some(Failure::new(Cause::NotBuilt, "The kernel was not built."));
            Outcome { log: String::new(), verdict: Verdict { failure, ..Verdict::default() } }
        };
        let build_error = outcomes.as_ref().err().cloned();
        let outcomes = outcomes.unwrap_or_else(|_| tests.iter().map(not_built).collect());
        let outcomes: Vec<_> = tests.iter().copied().zip(outcomes).collect();

        let verdict_of = |test: &Test| outcomes.iter().find(|(run, _)| run.path == test.path);
        let record =
            |test| TestRecord::new(test, verdict_of(test).map(|(_, outcome)| &outcome.verdict));
        let records: Vec<_> = catalog.tests.iter().map(record).collect();
        let count = |status| records.iter().filter(|record| record.status == status).count();
        let mut report = Report {
            version: VERSION,
            suite: catalog.suite,
            simulator: proctor.emulator.simulator,
            seed: proctor.seed,
            complete: count(Status::NotRun) == 0,
            score: 0.0,
            max_score: 0.0,
            passed: count(Status::Pass),
            failed: count(Status::Fail),
            build_error,
            submission: None,
            sections: Vec::new(),
            tests: records,
        };
        report.add_scores(catalog);
        Self { report, catalog, outcomes }
    }

    /// Writes every file. `report.json` comes last, so if it is there, so are the others.
    pub fn publish(&self, folder: &Path, formats: &[Format]) -> Result<()> {
        for (test, outcome) in &self.outcomes {
            let record = TestRecord::new(test, Some(&outcome.verdict));
            files::write(&folder.join(format!("{}.output", test.path)), &outcome.log)?;
            files::write(&folder.join(format!("{}.result", test.path)), pintos::result(&record))?;
        }
        for format in formats {
            files::write(&folder.join(format.file()), format.render(&self.report)?)?;
        }
        files::write(&folder.join("results"), pintos::results(&self.report))?;
        files::write(&folder.join("grade"), pintos::grade(self))?;
        files::write(&folder.join(JSON), pretty(&self.report)?)
    }

    pub fn tests_with_cut_debug_output(&self) -> impl Iterator<Item = &str> {
        let cut = self.outcomes.iter().filter(|(_, outcome)| outcome.verdict.debug_was_cut);
        cut.map(|(test, _)| test.name.as_str())
    }
}

/// Removes what `publish` writes, and nothing else, so that it cannot pass for this run's.
pub fn withdraw(folder: &Path) -> Result<()> {
    let formats = Format::value_variants().iter().map(|format| format.file());
    let summaries =
        [JSON, "grade", "results"].into_iter().chain(formats).map(|name| folder.join(name));
    let per_test = walkdir::WalkDir::new(folder.join("tests")).into_iter().flatten();
    let per_test = per_test.map(walkdir::DirEntry::into_path).filter(|path| {
        path.extension().is_some_and(|extension| extension == "output" || extension == "result")
    });
    summaries
        .chain(per_test)
        .filter(|path| path.is_file())
        .try_for_each(|path| files::remove(&path))
}

impl Report {
    pub fn load(folder: &Path) -> Result<Self> {
        load_versioned(&folder.join(JSON), VERSION)
    }

    pub fn failures(&self) -> impl Iterator<Item = (&TestRecord, &Failure)> {
        self.tests.iter().filter_map(|test| Some((test, test.failure.as_ref()?)))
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

    fn add_scores(&mut self, catalog: &Catalog) {
        let in_percent = |tenths: u32| f64::from(tenths) / 10.0;
        let (mut stakes, mut owners, mut earned, mut possible) = (Vec::new(), Vec::new(), 0.0, 0.0);
        for section in &catalog.sections {
            let (mut points, max_points) = (0, section.tests().map(|(_, points)| points).sum());
            for (name, worth) in section.tests() {
                let owner = self.tests.iter().position(|test| test.path == section.path_of(name));
                let passed = owner.is_some_and(|index| self.tests[index].status == Status::Pass);
                points += if passed { worth } else { 0 };
                stakes.push(Stake {
                    percent: score::section_percent(worth, max_points, section.weight),
                    passed,
                });
                owners.push((owner, worth));
            }
            let percent = score::section_percent(points, max_points, section.weight);
            (earned, possible) = (earned + percent, possible + section.weight);
            let (rubric, title) = (section.rubric.clone(), section.title.clone());
            let (score, max_score) = (in_percent(score::tenths(percent)), section.weight);
            self.sections.push(SectionRecord {
                rubric,
                title,
                points,
                max_points,
                score,
                max_score,
            });
        }
        let (earned, possible) = (score::tenths(earned), score::tenths(possible));
        (self.score, self.max_score) = (in_percent(earned), in_percent(possible));

        for ((owner, points), share) in
            owners.into_iter().zip(score::apportion(&stakes, earned, possible))
        {
            let Some(test) = owner.map(|index| &mut self.tests[index]) else { continue };
            test.max_points += points;
            test.max_score = in_percent(score::tenths(test.max_score) + share);
            if test.status == Status::Pass {
                (test.points, test.score) = (test.max_points, test.max_score);
            }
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
        let Failure { cause, message, details } = failure;
        let rule = self.rule.as_ref().filter(|_| *cause != Cause::NotBuilt);
        let rule =
            rule.map_or(String::new(), |rule| format!("Rule: {}\n", crate::text::one_line(rule)));
        match cause {
            Cause::WrongOutput | Cause::OutOfTolerance | Cause::TestFailed => {
                format!("{message}\n{rule}{details}")
            }
            // A crash may have nothing to do with the rule, so its backtrace comes first.
            _ => format!("{message}\n{details}{rule}"),
        }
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
        serde_json::from_str(&crate::text::read_log(path)?).with_context(damaged)?;
    if value["version"].as_u64().is_some_and(|version| version > known.into()) {
        bail!(
            "{} has format version {}; read it with a newer Adzuki",
            path.display(),
            value["version"]
        );
    }
    serde_json::from_value(value).with_context(damaged)
}
