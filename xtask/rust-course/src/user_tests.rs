//! The tests of the projects that have user programs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use regex::regex;

use course::script_suite::ScriptSuite;
use course::{Boot, Catalog, Role, Space, Suite, Test, Transfer, weights};
use host::files::{self, MIB};
use host::text_file;
use judge::expectation::BootSettings;
use judge::script_table;
use judge::scripts::Part;
use terminal::text::at_line;

use crate::catalog::{require_each_once, rubric_lines};
use crate::programs::{self, EXAMPLES, FILES};
use crate::workspace::Workspace;

const FILE_SYSTEM_SIZE: u64 = 2 * MIB;
const SWAP_SIZE: u64 = 4 * MIB;

impl Workspace {
    /// An earlier checkout has only the stock suite.
    pub(super) fn user_suite(&self, suite: Suite) -> Result<Catalog> {
        let stock = self.stock_user_suite()?;
        if suite == Suite::Stock {
            return Ok(stock);
        }
        let table_of = |part: Part| {
            let file = self.root.join(part.file());
            let read = || script_table::parse(part, &file, &text_file::read_course_file(&file)?);
            file.exists().then(read).transpose()
        };
        let model = self.user_boot("", Vec::new(), &BootSettings::default(), FILE_SYSTEM_SIZE);
        let scripts = ScriptSuite::new(&stock, &model, table_of, |_| true)?;
        ensure!(
            !scripts.is_empty() || suite != Suite::Extended,
            "the {} project has no extended suite here; leave out `--suite`",
            self.spec.name
        );
        Ok(if scripts.is_empty() { stock } else { scripts.catalog(&stock, suite) })
    }

    pub(super) fn has_scripts(&self) -> bool {
        self.root.join(Part::Userprog.file()).exists()
    }

    /// Every `.ck` file beside the project's rubrics is a test, whether or not it has points.
    fn stock_user_suite(&self) -> Result<Catalog> {
        let in_expected =
            |rubric: &str| self.root.join("expected").join(rubric.trim_start_matches("tests/"));
        let sections = weights::load(&self.root.join(self.spec.grading), in_expected)?;
        require_each_once(&sections)?;

        let (programs, mut tests) = (programs::names(&self.root)?, Vec::<Test>::new());
        let mut ck_files = Vec::new();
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
                    ck_files.push(file);
                }
            }
        }
        let linked =
            tests.iter().zip(&ck_files).map(|(test, file)| build_on_earlier(test, &tests, file));
        let tests = linked.collect::<Result<_>>()?;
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
        // After another test, the program is on the disk already.
        let program = command.split(' ').next().filter(|_| expectation.after.is_none());
        for wanted in program.into_iter().chain(expectation.boot.put.iter().map(String::as_str)) {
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
        let boot = self.user_boot(command, puts, &expectation.boot, FILE_SYSTEM_SIZE);
        Ok(Test::of_one_boot(name, path, expectation, boot))
    }

    /// A test program's name, or else the path of a data file or of an example's source.
    pub(super) fn source_of(&self, name: &str, programs: &BTreeSet<String>) -> Option<String> {
        let files = [self.root.join(FILES).join(name), self.example(name)];
        let file = files
            .iter()
            .find(|file| !name.contains('/') && file.is_file())
            .map(|file| file.display().to_string());
        programs.get(name).cloned().or(file)
    }

    pub(super) fn example(&self, name: &str) -> PathBuf {
        self.root.join(EXAMPLES).join(format!("{name}.rs"))
    }

    /// On a new file system of this size.
    pub(super) fn user_boot(
        &self,
        command: &str,
        puts: Vec<Transfer>,
        settings: &BootSettings,
        disk_size: u64,
    ) -> Boot {
        let flags = ["-q", "-f"].into_iter().chain(settings.flags.iter().map(String::as_str));
        let swap = self.spec.has_swap.then_some((Role::Swap, Space::Zeros(SWAP_SIZE)));
        Boot {
            command_line: flags.chain(["run", command]).map(String::from).collect(),
            budget: settings.budget,
            mips: Some(settings.mips),
            spaces: [(Role::Filesys, Space::Zeros(disk_size))].into_iter().chain(swap).collect(),
            puts,
            keys: settings.keys.clone(),
            ..Boot::default()
        }
    }
}

/// Has a test with `@after` boot the disk that the other one leaves.
fn build_on_earlier(test: &Test, all: &[Test], file: &Path) -> Result<Test> {
    let Some(name) = &test.expectation.after else { return Ok(test.clone()) };
    let is_earlier = |other: &&Test| other.name == *name && other.expectation.after.is_none();
    let Some(earlier) = all.iter().find(is_earlier) else {
        let problem = format!("`{name}` is not a test that starts with a new disk; name one");
        return Err(at_line(file, line_with(file, name), problem));
    };
    Ok(test.clone().after(earlier.clone()))
}

/// The first directive that has `word` in it, or else the first line.
fn line_with(file: &Path, word: &str) -> usize {
    let text = text_file::read_course_file(file).unwrap_or_default();
    let has_word = |line: &str| {
        regex!(r"^\s*@(run|put|after)").is_match(line)
            && line.split_whitespace().any(|other| other == word)
    };
    text.lines().position(has_word).unwrap_or(0) + 1
}
