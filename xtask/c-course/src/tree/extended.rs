//! The extended tests of threads, for a tree whose threads have Pintos's usual interface.

use anyhow::{Result, anyhow};
use serde::Deserialize;

use course::{Boot, Catalog, FIRST_PROJECT, Suite, Test};
use judge::expectation::Expectation;
use judge::programs::{Batch, Kind, Spec};
use judge::rubric::{Entry, Section};

use super::api;
use super::listing::Listing;
use super::sources::Sources;
use crate::hooks::fit;

const FOLDER: &str = "tests/threads";
const BUDGET_SECONDS: u32 = 120;
/// Enough that a kernel which leaks its threads' pages fails only the test for that.
const MEMORY_MIB: u32 = 32;

#[derive(Deserialize)]
struct Table {
    parts: Vec<Part>,
}

#[derive(Deserialize)]
struct Part {
    name: String,
    title: String,
    /// Its percentage of the extended suite, if every part is there.
    share_alone: f64,
    /// In both suites together, the percentage that it takes over of the tree's own weight for this part.
    share_of_part: f64,
    tests: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: String,
    points: u32,
    needs: Option<String>,
    rule: Option<String>,
    #[serde(default)]
    programs: Vec<String>,
    generated: Option<String>,
    count: Option<usize>,
    memory_mib: Option<u32>,
}

/// The parts that the tree's own tests show its course to have.
pub struct ThreadTests {
    tests: Vec<Test>,
    /// Each part, with its section and the index of the tree's own section for it.
    sections: Vec<(Part, Section, usize)>,
}

/// Why the interpreter cannot be added to this tree, if it cannot.
pub fn obstacle(sources: &Sources) -> Option<String> {
    if sources.project.name != FIRST_PROJECT {
        return Some(format!("this is not the {FIRST_PROJECT} project"));
    }
    let has_own_timer = || "devices/timer.c does not register its handler as Pintos's does".into();
    api::difference(sources).or_else(|| (!fit::clock(sources)).then(has_own_timer))
}

impl ThreadTests {
    /// The inner error says why the tree has none.
    pub fn of(sources: &Sources, listing: &Listing) -> Result<Result<Self, String>> {
        if let Some(obstacle) = obstacle(sources) {
            return Ok(Err(obstacle));
        }
        let own = &listing.catalog;
        let own_test = |start: &str| {
            own.tests.iter().find(|test| test.name.starts_with(start) && test.boot().is_some())
        };
        let mut extended = Self { tests: Vec::new(), sections: Vec::new() };
        for mut part in table()?.parts {
            let is_for_part =
                |section: &Section| section.tests().any(|(name, _)| name.starts_with(&part.name));
            let has_only_part =
                |section: &Section| section.tests().all(|(name, _)| name.starts_with(&part.name));
            let place = own
                .sections
                .iter()
                .position(has_only_part)
                .or(own.sections.iter().position(is_for_part));
            let (Some(model), Some(place)) = (own_test(&part.name).and_then(Test::boot), place)
            else {
                continue;
            };
            if model.has_disks() {
                return Ok(Err("its thread tests boot with disks".into()));
            }
            let mut entries = Vec::new();
            for row in std::mem::take(&mut part.tests) {
                let is_taken = own.tests.iter().any(|test| test.name == row.name);
                if !is_taken && row.needs.as_deref().is_none_or(|start| own_test(start).is_some()) {
                    entries.push(Entry::Test {
                        name: row.name.clone(),
                        points: row.points,
                        line: 0,
                    });
                    extended.tests.push(row.into_test(model)?);
                }
            }
            let rubric = format!("{FOLDER}/Rubric.{}-extended", part.name);
            let section = Section {
                file: rubric.clone().into(),
                rubric,
                weight: 0.0,
                title: part.title.clone(),
                entries,
            };
            extended.sections.push((part, section, place));
        }
        let none = || "its rubrics have no alarm, priority or mlfqs tests".to_owned();
        Ok(Some(extended).filter(|extended| !extended.sections.is_empty()).ok_or_else(none))
    }

    /// With `Suite::All`, each part keeps the weight that the tree gives it.
    pub fn catalog(&self, own: &Catalog, suite: Suite) -> Catalog {
        let mut catalog = Catalog { suite, ..own.clone() };
        if suite == Suite::Extended {
            (catalog.tests, catalog.sections) = (Vec::new(), Vec::new());
        }
        let total: f64 = self.sections.iter().map(|(part, ..)| part.share_alone).sum();
        for (part, section, place) in &self.sections {
            let mut weight = 100.0 * part.share_alone / total;
            if suite == Suite::All {
                weight = catalog.sections[*place].weight * part.share_of_part / 100.0;
                catalog.sections[*place].weight -= weight;
            }
            catalog.sections.push(Section { weight, ..section.clone() });
        }
        catalog.tests.extend(self.tests.iter().cloned());
        catalog
    }
}

fn table() -> Result<Table> {
    Ok(toml_edit::de::from_str(include_str!("../../extended.toml"))?)
}

impl Row {
    /// It boots as `model` does, which is one of the tree's own tests of the same part.
    fn into_test(self, model: &Boot) -> Result<Test> {
        let mut command_line = model.command_line.clone();
        command_line.pop();
        command_line.push(self.name.clone());
        let memory_mib = Some(self.memory_mib.unwrap_or(MEMORY_MIB));
        let boot =
            Boot { command_line, memory_mib, budget: BUDGET_SECONDS, log: None, ..model.clone() };

        let mut expectation = Expectation::default();
        expectation.programs = Some(self.batch()?);
        expectation.rule = self.rule;
        Ok(Test::of_one_boot(&self.name, format!("{FOLDER}/{}", self.name), expectation, boot))
    }

    fn batch(&self) -> Result<Batch> {
        let fixed: Vec<_> = self
            .programs
            .iter()
            .map(|words| words.parse())
            .collect::<Result<_, _>>()
            .map_err(|why| anyhow!("{}: {why}", self.name))?;
        let kind = self
            .generated
            .as_deref()
            .map_or(Ok(Kind::BASIC), Kind::named)
            .map_err(anyhow::Error::msg)?;
        Ok(Batch {
            count: self.count.unwrap_or(fixed.len()),
            kind,
            seed: 1,
            fixed,
            spec: Spec::Pintos,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_test_has_programs_and_is_named_after_one_of_the_rust_course() {
        let expected = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../expected");
        for row in table().unwrap().parts.into_iter().flat_map(|part| part.tests) {
            assert!(!row.batch().unwrap().generate(None).is_empty(), "{}", row.name);
            assert!(expected.join(format!("{}.ck", row.name)).exists(), "{}", row.name);
        }
    }
}
