//! The tests of one suite with their weights, and choosing among them.

use anyhow::{Context, Result};
use clap::ValueEnum;
use globset::Glob;
use serde::{Deserialize, Serialize};

use crate::judge::expectation::Expectation;
use crate::judge::rubric::Section;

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

    pub fn find(&self, name: &str) -> Result<&Test> {
        let test = self.tests.iter().find(|test| test.name == bare_name(name));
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
    let name = filter.rsplit('/').next().unwrap_or(filter);
    [".result", ".output", ".ck"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name)
}
