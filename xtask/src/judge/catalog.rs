//! The tests of one suite with their weights, and choosing among them.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use globset::Glob;
use serde::{Deserialize, Serialize};

use crate::host::text::file_name;
use crate::judge::expectation::Expectation;
use crate::judge::rubric::{Entry, Section, section_name};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Suite {
    /// Pintos's 27 tests
    #[default]
    Stock,
    /// The tests for what those miss
    Extended,
    /// Both
    All,
}

#[derive(Clone, Debug)]
pub struct Catalog {
    pub suite: Suite,
    pub tests: Vec<Test>,
    pub sections: Vec<Section>,
    /// What it has been narrowed to, if it is a checkpoint.
    pub only: Vec<String>,
    /// Which of a C tree's projects it is.
    pub project: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// The name as Pintos prints it: `tests/threads/NAME`.
    pub path: String,
    pub expectation: Expectation,
}

impl Catalog {
    /// The tests that any of the names or globs match, or all if there are none.
    pub fn select(&self, filters: &[String]) -> Result<Vec<&Test>> {
        let mut chosen = vec![filters.is_empty(); self.tests.len()];
        for filter in filters {
            let glob = Glob::new(bare_name(filter));
            let glob = glob.with_context(|| format!("`{filter}` is not a valid glob"))?;
            let glob = glob.compile_matcher();
            let matches: Vec<_> = self.tests.iter().map(|test| glob.is_match(&test.name)).collect();
            if !matches.contains(&true) {
                return Err(self.unknown(filter));
            }
            chosen.iter_mut().zip(matches).for_each(|(chosen, matches)| *chosen |= matches);
        }
        Ok(self
            .tests
            .iter()
            .zip(chosen)
            .filter_map(|(test, chosen)| chosen.then_some(test))
            .collect())
    }

    /// Only the sections and tests that `choices` name, weighted among themselves as they were before.
    pub fn checkpoint(&self, choices: &[String]) -> Result<Self> {
        let mut names = BTreeSet::new();
        for choice in choices {
            match self
                .sections
                .iter()
                .find(|section| section_name(&section.rubric) == section_name(choice))
            {
                Some(section) => names.extend(section.tests().map(|(name, _)| name)),
                None => {
                    let sections: Vec<_> =
                        self.sections.iter().map(|section| section_name(&section.rubric)).collect();
                    let tests = self.select(std::slice::from_ref(choice));
                    let tests = tests
                        .with_context(|| format!("the sections are {}", sections.join(", ")))?;
                    names.extend(tests.into_iter().map(|test| test.name.as_str()));
                }
            }
        }
        let mut part = self.clone();
        part.tests.retain(|test| names.contains(&*test.name));
        for section in &mut part.sections {
            let before = section.points();
            section.entries.retain(
                |entry| matches!(entry, Entry::Test { name, .. } if names.contains(&**name)),
            );
            section.weight *= f64::from(section.points()) / f64::from(before);
        }
        part.sections.retain(|section| section.points() > 0);
        let total = part.total_weight();
        ensure!(total > 0.0, "those tests are worth no points; add one that is");
        part.sections.iter_mut().for_each(|section| section.weight *= 100.0 / total);
        part.only = choices.to_vec();
        Ok(part)
    }

    /// The tests that the rubrics give points for, and that the course does not run.
    pub fn missing_tests(&self) -> Vec<String> {
        let paths = self
            .sections
            .iter()
            .flat_map(|section| section.tests().map(|(name, _)| section.path_of(name)));
        paths.filter(|path| self.tests.iter().all(|test| test.path != *path)).collect()
    }

    pub fn total_weight(&self) -> f64 {
        self.sections.iter().map(|section| section.weight).sum()
    }

    pub fn find(&self, name: &str) -> Result<&Test> {
        let by_path = self.tests.iter().find(|test| test.path == name);
        let test = by_path.or_else(|| self.tests.iter().find(|test| test.name == bare_name(name)));
        test.ok_or_else(|| self.unknown(name))
    }

    fn unknown(&self, filter: &str) -> anyhow::Error {
        let distance = |test: &&Test| strsim::damerau_levenshtein(bare_name(filter), &test.name);
        let nearest = self.tests.iter().min_by_key(distance).map_or("", |test| &test.name);
        NoSuchTest { filter: filter.into(), nearest: nearest.into() }.into()
    }
}

#[derive(Debug, thiserror::Error)]
#[error("no test matches `{filter}`; did you mean `{nearest}`? `list` shows them all")]
pub struct NoSuchTest {
    filter: String,
    nearest: String,
}

/// Allows a name to be pasted from a `FAIL tests/threads/NAME` line or a file listing.
fn bare_name(filter: &str) -> &str {
    let name = file_name(filter);
    [".result", ".output", ".ck"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name)
}
