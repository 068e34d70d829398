//! The tests that a workspace's `expected` folder and scenarios make up.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use compat::checkouts::LATER_TESTS;
use course::{Boot, Catalog, Suite, Test, weights};
use host::{files, text_file};
use judge::expectation::{self, BootSettings, Expectation, perl};
use judge::rubric::{Entry, Section};
use terminal::text::{self, at_line};

use crate::test_list;
use crate::workspace::{HIDDEN, Workspace};

impl Workspace {
    /// The course's own choice, unless one is given.
    pub(super) fn suite(&self, suite: Option<Suite>) -> Result<Catalog> {
        let is_chosen = suite.is_some();
        let suite = suite.unwrap_or(self.settings.suite);
        if self.spec.has_programs() {
            return self.user_suite(if is_chosen || self.has_scripts() {
                suite
            } else {
                Suite::Stock
            });
        }
        self.every_section()?;
        let sections = self.sections(suite)?;
        require_each_once(&sections)?;
        self.assemble(suite, sections)
    }

    /// The hidden tests take their share of the grade, and the others divide the rest as before.
    pub(super) fn suite_with_hidden(&self, suite: Option<Suite>) -> Result<Catalog> {
        let public = self.suite(suite)?;
        if self.spec.has_programs() {
            return Ok(public);
        }
        let (suite, mut sections, hidden) =
            (public.suite, public.sections, self.hidden_sections()?);
        let share: f64 = hidden.iter().map(|section| section.weight).sum();
        if share >= 100.0 {
            return Err(at_line(
                &self.root.join(HIDDEN).join("Grading"),
                1,
                "leave some of the 100% for the other tests",
            ));
        }
        sections.iter_mut().for_each(|section| section.weight *= (100.0 - share) / 100.0);
        self.assemble(suite, [sections, hidden].concat())
    }

    pub(super) fn hidden_sections(&self) -> Result<Vec<Section>> {
        let folder = self.root.join(HIDDEN);
        if !folder.exists() {
            return Ok(Vec::new());
        }
        let sections = load_weights(&folder.join("Grading"))?;
        let (public, scenarios) =
            (test_list::read(&self.root)?, test_list::arms_in(&folder.join("hidden.rs"))?);
        for (section, name, line) in rubric_lines(&sections) {
            if public.contains(name) {
                return Err(at_line(
                    &section.file,
                    line,
                    format!("`{name}` is a public test's name; choose another"),
                ));
            }
            if !scenarios.contains(name) {
                return Err(at_line(
                    &section.file,
                    line,
                    format!("`{name}` has no scenario; add one to {HIDDEN}/hidden.rs"),
                ));
            }
        }
        if let Some(name) = scenarios
            .iter()
            .find(|name| rubric_lines(&sections).all(|(_, listed, _)| listed != *name))
        {
            bail!(
                "the hidden test `{name}` has no rubric line; add one to a Rubric file that {HIDDEN}/Grading names"
            );
        }
        Ok(sections)
    }

    pub(super) fn every_suite(&self) -> Result<Catalog> {
        if self.spec.has_programs() {
            return self.user_suite(Suite::All);
        }
        self.assemble(Suite::All, [self.every_section()?, self.hidden_sections()?].concat())
    }

    fn assemble(&self, suite: Suite, sections: Vec<Section>) -> Result<Catalog> {
        let mut tests: Vec<Test> = Vec::new();
        for (section, name, _) in rubric_lines(&sections) {
            if tests.iter().all(|test| test.name != name) {
                tests.push(self.test(name, section)?);
            }
        }
        Ok(Catalog { project: self.project(), suite, tests, sections, only: Vec::new() })
    }

    fn test(&self, name: &str, section: &Section) -> Result<Test> {
        let (file, path) =
            (section.file.with_file_name(format!("{name}.ck")), section.path_of(name));
        let expectation = self.expectation(name, &file)?;
        let boot = boot(name, &expectation.boot);
        Ok(Test::of_one_boot(name, path, expectation, boot))
    }

    pub(super) fn expectation(&self, name: &str, file: &Path) -> Result<Expectation> {
        let source = text_file::read_course_file(file)?;
        if !perl::is_perl(&source) {
            return expectation::parse(file, &source);
        }
        let mut expectation = perl::parse(file, &source)?;
        expectation.boot = self.settings.boot_for_pintos_ck(name);
        Ok(expectation)
    }

    fn expected(&self) -> PathBuf {
        self.root.join("expected")
    }

    fn grading_file(&self, suite: Suite) -> PathBuf {
        self.expected().join(match suite {
            Suite::Stock => "Grading",
            Suite::Extended => "Grading.extended",
            Suite::All => "Grading.all",
        })
    }

    fn sections(&self, suite: Suite) -> Result<Vec<Section>> {
        load_weights(&self.grading_file(suite))
    }

    /// The sections of every suite, once each test is known to have all three of its parts.
    fn every_section(&self) -> Result<Vec<Section>> {
        let mut sections = self.sections(Suite::Stock)?;
        for suite in [Suite::Extended, Suite::All] {
            if self.grading_file(suite).exists() {
                sections.extend(self.sections(suite)?);
            }
        }
        let weighted: BTreeSet<_> =
            rubric_lines(&sections).map(|(_, name, _)| name.into()).collect();
        let (scenarios, expected) = (test_list::read(&self.root)?, self.expectation_names()?);

        let mut problems = Vec::new();
        for name in &(&weighted | &scenarios) | &expected {
            if LATER_TESTS.contains(&&*name) && !weighted.contains(&name) {
                continue;
            }
            let listing = rubric_lines(&sections).find(|(_, listed, _)| *listed == name);
            let place = listing.map_or(String::new(), |(section, _, line)| {
                format!("{}:{line}: ", section.file.display())
            });
            let mut report =
                |problem: String| problems.push(format!("{place}`{name}` has {problem}"));
            if !scenarios.contains(&name) {
                report(format!("no scenario; add one to {}", test_list::file_in(&self.root)));
            }
            if !expected.contains(&name) {
                report(format!("no expectation; add expected/{name}.ck"));
            }
            if !weighted.contains(&name) {
                report(
                    "no rubric line; add one to a Rubric file that expected/Grading* names".into(),
                );
            }
        }
        if !problems.is_empty() {
            bail!("some tests are incomplete:\n{}", problems.join("\n"));
        }
        Ok(sections)
    }

    fn expectation_names(&self) -> Result<BTreeSet<String>> {
        let names = files::list(&self.expected())?.into_iter();
        let visible = names.filter(|name| !name.starts_with('.'));
        Ok(visible.filter_map(|name| name.strip_suffix(".ck").map(String::from)).collect())
    }
}

/// Reads a `Grading` file, whose rubrics are beside it.
fn load_weights(grading: &Path) -> Result<Vec<Section>> {
    weights::load(grading, |rubric| grading.with_file_name(text::file_name(rubric)))
}

pub(super) fn require_each_once(sections: &[Section]) -> Result<()> {
    let mut seen = BTreeSet::new();
    for (section, name, line) in rubric_lines(sections) {
        if !seen.insert(name) {
            let problem = format!("`{name}` would count twice; remove one of its lines");
            return Err(at_line(&section.file, line, problem));
        }
    }
    Ok(())
}

pub(super) fn rubric_lines(sections: &[Section]) -> impl Iterator<Item = (&Section, &str, usize)> {
    sections.iter().flat_map(|section| {
        section.entries.iter().filter_map(move |entry| match entry {
            Entry::Test { name, line, .. } => Some((section, name.as_str(), *line)),
            Entry::Remark(_) => None,
        })
    })
}

/// Runs the scenario of this name.
pub(super) fn boot(scenario: &str, settings: &BootSettings) -> Boot {
    Boot {
        command_line: [&["-q".into()], &settings.flags[..], &["run".into(), scenario.into()]]
            .concat(),
        budget: settings.budget,
        mips: Some(settings.mips),
        ..Boot::default()
    }
}
