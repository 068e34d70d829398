//! Asks a tree's Makefile which tests it has, and how `make check` would run each.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::sources::{Sources, fact};
use crate::course::weights;
use crate::host::text;
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::expectation::perl;

/// Read after the tree's Makefile. It prints facts, and turns each test's command into a fact too.
const QUESTIONS: &str = "\
$(info @tests $(TESTS))
$(info @grading $(GRADING_FILE))
adzuki-questions: $(addsuffix .output,$(TESTS))
";

pub(super) struct Listing {
    pub catalog: Catalog,
    /// By each test's path.
    recipes: HashMap<String, Recipe>,
}

/// How `make check` would boot and judge one test.
pub(super) struct Recipe {
    /// The whole kernel command line.
    pub arguments: Vec<String>,
    pub memory_mib: u32,
    pub checker: PathBuf,
    /// Whether the checker only lists accepted texts, which the test's expectation then holds.
    pub is_literal: bool,
}

impl Listing {
    pub fn recipe(&self, test: &Test) -> Result<&Recipe> {
        self.recipes.get(&test.path).context("not a test of this tree")
    }

    pub fn read(sources: &Sources) -> Result<Self> {
        let answers = sources.ask_makefile(QUESTIONS)?;
        let paths: Vec<_> = fact(&answers, "@tests").split_whitespace().collect();
        let is_later_project =
            |path: &&str| text::regex!("^tests/(userprog|vm|filesys)/").is_match(path);
        if paths.iter().any(is_later_project) {
            bail!(
                "threads/Make.vars asks for the tests of projects 2 to 4, which are not supported"
            );
        }
        if answers.contains(" --smp") {
            bail!("this tree is for several processors (--smp), which is not supported");
        }
        if paths.is_empty() {
            bail!("the Makefile lists no tests; check TEST_SUBDIRS in threads/Make.vars");
        }
        let commands = commands_by_test(&answers);
        let test = |path: &&str| {
            let command = commands
                .get(*path)
                .with_context(|| format!("the Makefile has no command for {path}"))?;
            sources.test(path, command)
        };
        let (tests, recipes): (Vec<_>, Vec<_>) = paths.iter().map(test).collect::<Result<_>>()?;
        let recipes = paths.iter().map(|&path| path.to_owned()).zip(recipes).collect();
        let grading = sources.src.join(fact(&answers, "@grading").trim_start_matches("../../"));
        let sections = weights::load(&grading, |rubric| sources.src.join(rubric))?;
        Ok(Self {
            catalog: Catalog { suite: Suite::Stock, tests, sections, only: Vec::new() },
            recipes,
        })
    }
}

impl Sources {
    fn test(&self, path: &str, command: &[String]) -> Result<(Test, Recipe)> {
        let checker = self.copy().join(format!("{path}.ck"));
        let original = self.src.join(format!("{path}.ck"));
        let source = text::read_log(&original)?;
        if source.trim().is_empty() {
            return Err(text::at_line(&original, 1, "this expects nothing; restore the file"));
        }
        let literal = perl::parse(&original, &source).ok();
        let is_literal = literal.is_some();
        let mut expectation = literal.unwrap_or_default();

        let divide = command.iter().position(|word| word == "--").unwrap_or(command.len());
        let (options, rest) = command.split_at(divide);
        let arguments = rest
            .iter()
            .skip(1)
            .take_while(|word| !word.starts_with(['<', '>']) && !word.starts_with("2>"));
        let arguments: Vec<_> = arguments.cloned().collect();
        expectation.boot.flags = arguments
            .iter()
            .filter(|word| word.starts_with('-') && *word != "-q")
            .cloned()
            .collect();
        expectation.boot.budget = option(options, "-T", "--timeout").unwrap_or(60);
        let memory_mib = option(options, "-m", "--mem").unwrap_or(4);
        let name = path.rsplit('/').next().unwrap_or(path).to_owned();
        let test = Test { name, path: path.to_owned(), expectation };
        Ok((test, Recipe { arguments, memory_mib, checker, is_literal }))
    }
}

/// Each `pintos OPTIONS -- ARGUMENTS ... > PATH.output` line as words, by its `PATH`.
fn commands_by_test(dry_run: &str) -> HashMap<String, Vec<String>> {
    let command = |line: &str| {
        let path = text::regex!(r"[>\s]([^>\s]+)\.output\s*$").captures(line)?[1].to_owned();
        let words = shell_words::split(line).ok()?;
        words.iter().any(|word| word == "--").then_some((path, words))
    };
    dry_run.lines().filter_map(command).collect()
}

/// The last value given, in any of the spellings that the `pintos` script takes.
fn option(words: &[String], short: &str, long: &str) -> Option<u32> {
    (0..words.len()).rev().find_map(|index| {
        let attached = words[index].strip_prefix(long).or(words[index].strip_prefix(short))?;
        let value = if attached.is_empty() { words.get(index + 1)? } else { attached };
        value.trim_start_matches('=').parse().ok()
    })
}
