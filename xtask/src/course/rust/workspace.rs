//! An Adzuki workspace, and the catalog that its `expected` folder and scenarios make up.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use tempfile::TempDir;

use super::settings::Settings;
use crate::course::weights;
use crate::host::files::{self, FileSet};
use crate::host::text::{self, at_line, regex};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::expectation::{self, perl};
use crate::judge::rubric::{Entry, Section};

const OPTIONAL_MARK: &str = "// Optional from here on";
const REGISTRY: &str = "tests/threads/src/registry.rs";

pub struct Workspace {
    pub root: PathBuf,
    pub settings: Settings,
}

impl Workspace {
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let manifest = folder.join("Cargo.toml");
        if !manifest.is_file() {
            return Ok(None);
        }
        Ok(Settings::load(&manifest)?.map(|settings| Self { root: folder.to_owned(), settings }))
    }

    /// The sources in `kernel/src`.
    pub fn own_kernel(&self) -> Result<FileSet> {
        kernel_sources(&self.root.join("kernel/src"))
    }

    /// Where kernels and their libraries are built.
    pub fn build_folder(&self) -> PathBuf {
        self.root.join("target/i386")
    }

    /// A folder for one run, removed when dropped.
    pub fn scratch(&self) -> Result<TempDir> {
        files::scratch(&self.build_folder().join("runs"))
    }

    /// A file or folder under `staff`, which a handout does not have.
    pub fn staff_path(&self, name: &str, command: &str) -> Result<PathBuf> {
        if !self.is_staff_tree() {
            bail!("`{command}` needs the staff's tree, and {} is a handout", self.root.display());
        }
        Ok(self.root.join("staff").join(name))
    }

    pub fn is_staff_tree(&self) -> bool {
        self.root.join("staff").is_dir()
    }

    pub(super) fn suite(&self, suite: Suite) -> Result<Catalog> {
        self.every_section()?;
        let sections = self.sections(suite)?;
        let mut seen = BTreeSet::new();
        for (section, name, line) in rubric_lines(&sections) {
            if !seen.insert(name) {
                let problem = format!("`{name}` would count twice; remove one of its lines");
                return Err(at_line(&section.file, line, problem));
            }
        }
        self.assemble(suite, sections)
    }

    pub(super) fn every_suite(&self) -> Result<Catalog> {
        self.assemble(Suite::All, self.every_section()?)
    }

    fn assemble(&self, suite: Suite, sections: Vec<Section>) -> Result<Catalog> {
        let mut tests: Vec<Test> = Vec::new();
        for (section, name, _) in rubric_lines(&sections) {
            if tests.iter().all(|test| test.name != name) {
                tests.push(self.test(name, section.path_of(name))?);
            }
        }
        Ok(Catalog { suite, tests, sections })
    }

    fn test(&self, name: &str, path: String) -> Result<Test> {
        let file = self.expected().join(format!("{name}.ck"));
        let source = text::read_course_file(&file)?;
        let expectation = if perl::is_perl(&source) {
            let mut expectation = perl::parse(&file, &source)?;
            expectation.boot = self.settings.boot_for_pintos_ck(name);
            expectation
        } else {
            expectation::parse(&file, &source)?
        };
        Ok(Test { name: name.to_owned(), path, expectation })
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
        let locate =
            |rubric: &str| self.expected().join(rubric.rsplit('/').next().unwrap_or(rubric));
        weights::load(&self.grading_file(suite), locate)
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
        let ((scenarios, optional), expected) = (self.scenario_names()?, self.expectation_names()?);

        let mut problems = Vec::new();
        for name in &(&weighted | &scenarios) | &expected {
            if optional.contains(&name) && !weighted.contains(&name) {
                continue;
            }
            let listing = rubric_lines(&sections).find(|(_, listed, _)| *listed == name);
            let place = listing.map_or(String::new(), |(section, _, line)| {
                format!("{}:{line}: ", section.file.display())
            });
            let mut report =
                |problem: String| problems.push(format!("{place}`{name}` has {problem}"));
            if !scenarios.contains(&name) {
                report(format!("no scenario; add one to {REGISTRY}"));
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

    /// All of them, and those that a course may go without, as one with older rubrics does.
    fn scenario_names(&self) -> Result<(BTreeSet<String>, BTreeSet<String>)> {
        let source = text::read_course_file(&self.root.join(REGISTRY))?;
        let names = |source: &str| {
            regex!(r#"(?m)^\s*"([^"\s]+)"\s*=>"#)
                .captures_iter(source)
                .map(|arm| arm[1].to_owned())
                .collect()
        };
        let after_mark = source.split_once(OPTIONAL_MARK).map_or("", |(_, rest)| rest);
        Ok((names(&source), names(after_mark.split("\n\n").next().unwrap_or_default())))
    }

    fn expectation_names(&self) -> Result<BTreeSet<String>> {
        let names = files::list(&self.expected())?.into_iter();
        let visible = names.filter(|name| !name.starts_with('.'));
        Ok(visible.filter_map(|name| name.strip_suffix(".ck").map(String::from)).collect())
    }
}

fn rubric_lines(sections: &[Section]) -> impl Iterator<Item = (&Section, &str, usize)> {
    sections.iter().flat_map(|section| {
        section.entries.iter().filter_map(move |entry| match entry {
            Entry::Test { name, line, .. } => Some((section, name.as_str(), *line)),
            Entry::Remark(_) => None,
        })
    })
}

/// The Rust files of a kernel whose sources are in `folder`, named as if in `kernel/src`.
pub fn kernel_sources(folder: &Path) -> Result<FileSet> {
    let rust =
        files::read_all(folder, &[""])?.into_iter().filter(|(name, _)| name.ends_with(".rs"));
    Ok(rust.map(|(name, contents)| (format!("kernel/src/{name}"), contents)).collect())
}
