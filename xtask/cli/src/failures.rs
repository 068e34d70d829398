//! The tests whose latest verdict is a failure, and how each was run. Unlike a report, this outlasts a
//! run of other tests.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use host::files;
use report::conditions::BootOptions;
use report::{Report, Status};

/// Each line is a test's name, and then any unusual way of running it after a tab.
const FILE: &str = ".failed";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FailureContext {
    #[serde(flatten)]
    pub boot: BootOptions,
    /// What `--kernel` named.
    pub kernel: Option<PathBuf>,
}

const USUAL: FailureContext = FailureContext { boot: BootOptions::USUAL, kernel: None };

#[derive(Default)]
pub struct Failures(pub BTreeMap<String, FailureContext>);

impl Failures {
    /// `None` if there has been no run.
    pub fn load(out: &Path) -> Option<Self> {
        let read = |line: &str| {
            let (name, rest) = line.split_once('\t').unwrap_or((line, ""));
            (name.to_owned(), serde_json::from_str(rest).unwrap_or(USUAL))
        };
        Some(Self(files::read_if_present(&out.join(FILE))?.lines().map(read).collect()))
    }

    /// Brings those of the report's tests up to date, and leaves the others.
    pub fn update(out: &Path, report: &Report, context: &FailureContext) -> Result<()> {
        let Self(mut failures) = Self::load(out).unwrap_or_default();
        for test in &report.tests {
            match test.status {
                Status::Pass => drop(failures.remove(&test.name)),
                // A kernel that does not compile says nothing of how an earlier failure came about.
                Status::Fail
                    if report.build_error.is_some() && failures.contains_key(&test.name) => {}
                Status::Fail => drop(failures.insert(test.name.clone(), context.clone())),
                Status::NotRun => {}
            }
        }
        let mut lines = String::new();
        for (name, context) in &failures {
            lines += &match *context == USUAL {
                true => format!("{name}\n"),
                false => format!("{name}\t{}\n", serde_json::to_string(context)?),
            };
        }
        files::write(&out.join(FILE), lines)
    }

    /// The names of those that failed in each way.
    pub fn grouped(self) -> Vec<(FailureContext, Vec<String>)> {
        let mut groups: Vec<(FailureContext, Vec<String>)> = Vec::new();
        for (name, context) in self.0 {
            match groups.iter_mut().find(|(other, _)| *other == context) {
                Some((_, names)) => names.push(name),
                None => groups.push((context, vec![name])),
            }
        }
        groups
    }
}
