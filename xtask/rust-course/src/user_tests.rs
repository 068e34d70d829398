//! The tests of the projects that have user programs, and commands that are run in the same way.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use regex::regex;

use course::{Boot, Catalog, Role, Space, Suite, Test, Transfer, weights};
use host::files::{self, MIB};
use host::text_file;
use judge::expectation::{BootSettings, Expectation};
use terminal::text::at_line;

use crate::catalog::{require_each_once, rubric_lines};
use crate::programs::{self, EXAMPLES, FILES};
use crate::workspace::Workspace;

const FILE_SYSTEM_SIZE: u64 = 2 * MIB;
/// In guest seconds. Nobody has said how long a command should take.
const COMMAND_BUDGET: u32 = 600;

impl Workspace {
    /// Every `.ck` file beside the project's rubrics is a test, whether or not it has points.
    pub(super) fn user_suite(&self, suite: Option<Suite>) -> Result<Catalog> {
        let name = self.spec.name;
        ensure!(
            suite != Some(Suite::Extended),
            "the {name} project has no extended suite; leave out `--suite`"
        );
        let in_expected =
            |rubric: &str| self.root.join("expected").join(rubric.trim_start_matches("tests/"));
        let sections =
            weights::load(&self.root.join(self.spec.expected).join("Grading"), in_expected)?;
        require_each_once(&sections)?;

        let (programs, mut tests) = (programs::names(&self.root)?, Vec::<Test>::new());
        for (index, section) in sections.iter().enumerate() {
            let folder = section.file.parent().context("a rubric is in no folder")?;
            let present = files::list(folder)?;
            if let Some((_, name, line)) = rubric_lines(&sections[index..=index])
                .find(|(_, name, _)| !present.contains(&format!("{name}.ck")))
            {
                return Err(at_line(
                    &section.file,
                    line,
                    format!("`{name}` has no expectation; add {name}.ck beside this file"),
                ));
            }
            let is_last_there =
                sections[index + 1..].iter().all(|later| later.file.parent() != Some(folder));
            let others = present
                .iter()
                .filter(|file| is_last_there && !file.starts_with('.'))
                .filter_map(|file| file.strip_suffix(".ck"));
            for name in section.tests().map(|(name, _)| name).chain(others) {
                if tests.iter().all(|test| test.name != name) {
                    let file = folder.join(format!("{name}.ck"));
                    tests.push(self.user_test(name, section.path_of(name), &file, &programs)?);
                }
            }
        }
        Ok(Catalog {
            project: self.project(),
            suite: Suite::Stock,
            tests,
            sections,
            only: Vec::new(),
        })
    }

    fn user_test(
        &self,
        name: &str,
        path: String,
        file: &Path,
        programs: &BTreeSet<String>,
    ) -> Result<Test> {
        let expectation = self.expectation(name, file)?;
        let command = expectation.boot.run.as_deref().unwrap_or(name);
        let mut puts: Vec<Transfer> = Vec::new();
        for wanted in
            command.split(' ').take(1).chain(expectation.boot.put.iter().map(String::as_str))
        {
            let Some(host) = self.source_of(wanted, programs) else {
                let problem = format!(
                    "there is no program `{wanted}` in {}, and no such file in {FILES}; add one",
                    programs::LIST
                );
                return Err(at_line(file, line_with(file, wanted), problem));
            };
            puts.retain(|put| put.guest != wanted);
            puts.push(Transfer { host, guest: wanted.into() });
        }
        let boot = boot(command, puts, &expectation.boot);
        Ok(Test::of_one_boot(name, path, expectation, boot))
    }

    /// A test program's name, or else the path of a data file or of an example's source.
    fn source_of(&self, name: &str, programs: &BTreeSet<String>) -> Option<String> {
        let files = [self.root.join(FILES).join(name), self.example(name)];
        let file = files
            .iter()
            .find(|file| !name.contains('/') && file.is_file())
            .map(|file| file.display().to_string());
        programs.get(name).cloned().or(file)
    }

    fn example(&self, name: &str) -> PathBuf {
        self.root.join(EXAMPLES).join(format!("{name}.rs"))
    }

    pub(super) fn command_test(&self, command: &str, files: &[PathBuf]) -> Result<Option<Test>> {
        let name = command.split(' ').find(|word| !word.is_empty()).unwrap_or_default();
        if !self.spec.has_programs() {
            let wants_programs = !files.is_empty() || self.example(name).is_file();
            ensure!(
                !wants_programs,
                "the {} project runs no programs; add `--project userprog`",
                self.spec.name
            );
            return Ok(None);
        }
        let programs = programs::names(&self.root)?;
        let is_a_test = programs.contains(name) && command == name;
        if files.is_empty() && (is_a_test || self.source_of(name, &programs).is_none()) {
            return Ok(None);
        }
        ensure!(
            !command.contains(char::is_control),
            "a command is one line; take out its control characters"
        );

        let mut puts: Vec<Transfer> = Vec::new();
        for file in files {
            let put = transfer_of(file)?;
            ensure!(
                puts.iter().all(|other| other.guest != put.guest),
                "two files would be called `{}`; rename one",
                put.guest
            );
            puts.push(put);
        }
        if puts.iter().all(|put| put.guest != name) {
            let Some(host) = self.source_of(name, &programs) else {
                bail!(
                    "there is no program `{name}`; add it with `--put`, or write {EXAMPLES}/{name}.rs"
                );
            };
            puts.push(Transfer { host, guest: name.into() });
        }
        let mut expectation = Expectation::default();
        expectation.is_unjudged = true;
        let boot = boot(
            command.trim_start(),
            puts,
            &BootSettings { budget: COMMAND_BUDGET, ..BootSettings::default() },
        );
        Ok(Some(Test::of_one_boot(name, name.into(), expectation, boot)))
    }
}

/// The first directive that has `word` in it, or else the first line.
fn line_with(file: &Path, word: &str) -> usize {
    let text = text_file::read_course_file(file).unwrap_or_default();
    let has_word = |line: &str| {
        regex!(r"^\s*@(run|put)").is_match(line)
            && line.split_whitespace().any(|other| other == word)
    };
    text.lines().position(has_word).unwrap_or(0) + 1
}

/// A file keeps its name, but the source of a program loses its `.rs`.
fn transfer_of(file: &Path) -> Result<Transfer> {
    let host = files::real_path(file)?;
    let size = fs_err::metadata(&host)?.len();
    ensure!(
        host.is_file(),
        "{} is not a file; give `--put` once for each file in it",
        file.display()
    );
    ensure!(
        size < FILE_SYSTEM_SIZE,
        "{} does not fit on a disk of {} MiB",
        file.display(),
        FILE_SYSTEM_SIZE / MIB
    );
    let name = file
        .file_name()
        .and_then(|name| name.to_str())
        .filter(|name| !name.contains(char::is_control));
    let (Some(name), Some(host)) = (name, host.to_str()) else {
        bail!("{} has a name that is not plain text; rename it", file.display());
    };
    Ok(Transfer { host: host.into(), guest: name.strip_suffix(".rs").unwrap_or(name).into() })
}

fn boot(command: &str, puts: Vec<Transfer>, settings: &BootSettings) -> Boot {
    let flags = ["-q", "-f"].into_iter().chain(settings.flags.iter().map(String::as_str));
    Boot {
        command_line: flags.chain(["run", command]).map(String::from).collect(),
        budget: settings.budget,
        mips: Some(settings.mips),
        spaces: vec![(Role::Filesys, Space::Zeros(FILE_SYSTEM_SIZE))],
        puts,
        keys: settings.keys.clone(),
        ..Boot::default()
    }
}
