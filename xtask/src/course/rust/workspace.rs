//! An Adzuki workspace, and the catalog that its `expected` folder and scenarios make up.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::settings::Settings;
use super::test_list::{self, LATER_TESTS};
use crate::course::weights;
use crate::host::files::{self, FileSet};
use crate::host::scratch::Scratch;
use crate::host::text::{self, at_line};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::expectation::{self, perl};
use crate::judge::rubric::{Entry, Section};

pub(super) const HIDDEN: &str = "staff/hidden";

pub struct Workspace {
    pub root: PathBuf,
    pub settings: Settings,
    pub(super) target: PathBuf,
}

impl Workspace {
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let manifest = folder.join("Cargo.toml");
        if !manifest.is_file() {
            return Ok(None);
        }
        Ok(Settings::load(&manifest)?.map(|settings| Self {
            root: folder.to_owned(),
            settings,
            target: writable_target(folder),
        }))
    }

    /// The sources in `kernel/src`.
    pub fn own_kernel(&self) -> Result<FileSet> {
        kernel_sources(&self.root.join("kernel/src"))
    }

    /// Where kernels and their libraries are built.
    pub fn build_folder(&self) -> PathBuf {
        self.target.join("i386")
    }

    /// A folder for one run, removed when dropped.
    pub fn scratch(&self) -> Result<Scratch> {
        Scratch::under(&self.build_folder().join("runs"))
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

    /// The hidden tests take their share of the grade, and the others divide the rest as before.
    pub(super) fn suite_with_hidden(&self, suite: Suite) -> Result<Catalog> {
        let (mut sections, hidden) = (self.suite(suite)?.sections, self.hidden_sections()?);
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

    fn hidden_sections(&self) -> Result<Vec<Section>> {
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

    /// Globs that match nothing would give every student the starter's score.
    pub fn require_student_files_in(&self, starter: &FileSet) -> Result<()> {
        let reference = self.own_kernel()?;
        let names: Vec<_> = starter.keys().chain(reference.keys()).collect();
        let unmatched = self.settings.globs_that_match_none_of(&names)?;
        // A handout cannot know the names of the files that students will add.
        let is_mistake =
            self.is_staff_tree() || unmatched.len() == self.settings.student_files.len();
        let Some(glob) = unmatched.first().filter(|_| is_mistake) else { return Ok(()) };
        let manifest = self.root.join("Cargo.toml");
        let line = text::read_course_file(&manifest)?
            .lines()
            .position(|line| line.contains(glob))
            .unwrap_or(0)
            + 1;
        Err(at_line(
            &manifest,
            line,
            format!("`{glob}` in student-files matches no file of the kernel; mend or remove it"),
        ))
    }

    pub(super) fn every_suite(&self) -> Result<Catalog> {
        self.assemble(Suite::All, [self.every_section()?, self.hidden_sections()?].concat())
    }

    fn assemble(&self, suite: Suite, sections: Vec<Section>) -> Result<Catalog> {
        let mut tests: Vec<Test> = Vec::new();
        for (section, name, _) in rubric_lines(&sections) {
            if tests.iter().all(|test| test.name != name) {
                tests.push(self.test(name, section)?);
            }
        }
        Ok(Catalog { suite, tests, sections, only: Vec::new(), project: None })
    }

    fn test(&self, name: &str, section: &Section) -> Result<Test> {
        let (file, path) =
            (section.file.with_file_name(format!("{name}.ck")), section.path_of(name));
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

/// `target`, or for a read-only checkout a folder of its own among the user's caches.
fn writable_target(root: &Path) -> PathBuf {
    let variable =
        |name| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let caches = [variable("XDG_CACHE_HOME"), variable("HOME").map(|home| home.join(".cache"))];
    let own = |cache: PathBuf| {
        cache.join("adzuki").join(files::fingerprint(&[], &[&root.to_string_lossy()]))
    };
    let choices = [root.join("target")].into_iter().chain(caches.into_iter().flatten().map(own));
    choices
        .into_iter()
        .find(|target| files::is_writable(&target.join("i386")))
        .unwrap_or_else(|| root.join("target"))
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
    Ok(rust
        .map(|(name, bytes)| {
            (format!("kernel/src/{name}"), text::decode_any(&bytes).0.into_bytes())
        })
        .collect())
}
