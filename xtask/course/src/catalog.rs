//! The tests of one suite with their weights, and choosing among them.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use globset::Glob;
use serde::{Deserialize, Serialize};

use judge::rubric::{Entry, Section, section_names};
use terminal::text::file_name;

use crate::project::Project;
use crate::test::Test;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Suite {
    /// Pintos's own tests
    #[default]
    Stock,
    /// The tests for what those miss
    Extended,
    /// Both
    All,
}

#[derive(Clone, Debug)]
pub struct Catalog {
    pub project: Project,
    pub suite: Suite,
    pub tests: Vec<Test>,
    pub sections: Vec<Section>,
    /// What it has been narrowed to, if it is a checkpoint.
    pub only: Vec<String>,
}

impl Catalog {
    /// The tests that any of the names or globs match, or all if there are none.
    pub fn select(&self, filters: &[String]) -> Result<Vec<&Test>> {
        let mut chosen = vec![filters.is_empty(); self.tests.len()];
        for filter in filters {
            // With a folder in it, it matches the end of a test's path, or a folder that the test is in.
            let (path, has_folder) = (pasted_path(filter), pasted_path(filter).contains('/'));
            let glob = Glob::new(&if has_folder { format!("**/{path}") } else { path.into() });
            let glob = glob.with_context(|| format!("`{filter}` is not a valid glob"))?;
            let glob = glob.compile_matcher();
            let is_match = |test: &Test| match has_folder {
                true => Path::new(&test.path).ancestors().any(|path| glob.is_match(path)),
                false => glob.is_match(&test.name),
            };
            let matches: Vec<_> = self.tests.iter().map(is_match).collect();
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
        let mut paths = BTreeSet::new();
        for choice in choices {
            paths.extend(self.paths_in_checkpoint(choice)?);
        }
        let mut part = self.clone();
        part.tests.retain(|test| paths.contains(&test.path));
        for (section, whole) in part.sections.iter_mut().zip(&self.sections) {
            section.entries.retain(
                |entry| matches!(entry, Entry::Test { name, .. } if paths.contains(&whole.path_of(name))),
            );
            section.weight *= f64::from(section.points()) / f64::from(whole.points());
        }
        part.sections.retain(|section| section.points() > 0);
        let total = part.total_weight();
        ensure!(total > 0.0, "those tests are worth no points; add one that is");
        part.sections.iter_mut().for_each(|section| section.weight *= 100.0 / total);
        part.only = choices.to_vec();
        Ok(part)
    }

    fn paths_in_checkpoint(&self, choice: &str) -> Result<Vec<String>> {
        let rubrics: Vec<_> = self.sections.iter().map(|section| &*section.rubric).collect();
        let names = section_names(&rubrics);
        let mut meant: Vec<_> = self.sections.iter().zip(&names).collect();
        match names.iter().any(|name| name == choice) {
            true => meant.retain(|(_, name)| *name == choice),
            false => meant.retain(|(section, _)| section.goes_by(choice)),
        }
        match meant[..] {
            [(section, _)] => Ok(section.tests().map(|(name, _)| section.path_of(name)).collect()),
            [] => {
                let tests = self.select(&[choice.to_owned()]);
                let tests =
                    tests.with_context(|| format!("the sections are {}", names.join(", ")))?;
                Ok(tests.into_iter().map(|test| test.path.clone()).collect())
            }
            _ => {
                let names: Vec<_> = meant.iter().map(|(_, name)| name.as_str()).collect();
                Err(NoSuchTest(format!("`{choice}` could be {}; say which", names.join(" or ")))
                    .into())
            }
        }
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
        let wanted = format!("/{}", pasted_path(name));
        let test = self.tests.iter().find(|test| format!("/{}", test.path).ends_with(&wanted));
        test.ok_or_else(|| self.unknown(name))
    }

    fn unknown(&self, filter: &str) -> anyhow::Error {
        let distance =
            |test: &&Test| strsim::damerau_levenshtein(file_name(pasted_path(filter)), &test.name);
        let nearest = self.tests.iter().min_by_key(distance).map_or("", |test| &test.name);
        NoSuchTest(format!(
            "no test matches `{filter}`; did you mean `{nearest}`? `list` shows them all"
        ))
        .into()
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoSuchTest(String);

/// Allows a name to be pasted from a `FAIL tests/threads/NAME` line or a file listing.
fn pasted_path(filter: &str) -> &str {
    let bare = [".result", ".output", ".ck"].iter().find_map(|end| filter.strip_suffix(end));
    let path = bare.unwrap_or(filter).trim_end_matches('/');
    match path.rfind("/tests/") {
        Some(slash) => &path[slash + 1..],
        // Only under `tests` does a file's folder say which test it is for.
        None if bare.is_some() && !path.starts_with("tests/") => file_name(path),
        None => path,
    }
}
