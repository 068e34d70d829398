//! Asks a tree's Makefile which tests it has, and how `make check` would run each.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Result, bail};
use regex::regex;

use course::{Boot, Catalog, Role, Space, Step, Suite, Test, weights};
use emulator::Simulator;
use host::digest;
use judge::expectation::perl;
use setup::programs::is_on_path;
use terminal::text;

use super::compound;
use super::sources::{Sources, fact};

/// Read after the tree's Makefile. The programs come first, so that only a test's own commands follow its mark.
const QUESTIONS: &str = "\
$(info @tests $(TESTS))
$(info @extra $(EXTRA_GRADES))
$(info @grading $(GRADING_FILE))
adzuki-questions: $(PROGS) $(foreach test,$(TESTS),$($(test)_PUTFILES))
adzuki-questions: $(foreach test,$(TESTS),$(test).adzuki-mark $(test).output)
$(addsuffix .adzuki-mark,$(TESTS)): ; @adzuki-mark $(basename $@)
";
const MARK: &str = "adzuki-mark ";
/// Of the routines behind `check_expected`, as Stanford and KAIST give them out.
const STOCK_CHECKS: [&str; 2] =
    ["871da25a7e99a645aff0711ddadb63d6", "8f58b3102e677e585831d973f76b733e"];

pub struct Listing {
    pub catalog: Catalog,
    /// The paths of the tests whose expectation accepts just what their checker does.
    literal: BTreeSet<String>,
    /// Why each of these tests has no steps, by its path.
    obstacles: BTreeMap<String, String>,
    need_clang: BTreeSet<String>,
    /// For a boot that names none.
    default_simulator: Simulator,
}

impl Listing {
    pub fn is_literal(&self, test: &Test) -> bool {
        self.literal.contains(&test.path)
    }

    /// Why a test cannot be run here, if it cannot. The others do not suffer for it.
    pub fn obstacle(&self, test: &Test) -> Option<&str> {
        if test.boot().is_none() {
            return self.obstacles.get(&test.path).map(String::as_str);
        }
        let (mut puts, unbuildable) =
            (test.boots().flat_map(|boot| &boot.puts), self.unbuildable());
        puts.any(|put| unbuildable.contains(&&*put.host)).then_some(
            "This test's program is compiled with clang, which is missing; `--setup` installs it",
        )
    }

    /// The programs that no compiler here can build.
    pub fn unbuildable(&self) -> Vec<&str> {
        let is_missing = self.needs_clang() && !is_on_path("clang");
        self.need_clang.iter().map(String::as_str).filter(|_| is_missing).collect()
    }

    pub fn needs_clang(&self) -> bool {
        !self.need_clang.is_empty()
    }

    pub fn boots(&self) -> impl Iterator<Item = &Boot> {
        self.catalog.tests.iter().flat_map(Test::boots)
    }

    /// The files that some boot copies in, from the build folder.
    pub fn put_files(&self) -> BTreeSet<&str> {
        let (all, unbuildable) = (self.boots().flat_map(|boot| &boot.puts), self.unbuildable());
        all.map(|put| &*put.host).filter(|name| !unbuildable.contains(name)).collect()
    }

    /// Of the boots that run a program on a new disk, the one with the fewest flags of its own, and with swap if any has it.
    pub fn plain_boot(&self) -> Option<&Boot> {
        let is_plain = |boot: &&Boot| {
            matches!(boot.space(Role::Filesys), Some(Space::Zeros(_))) && !boot.puts.is_empty()
        };
        let plain = self.catalog.tests.iter().filter_map(Test::boot).filter(is_plain);
        plain.min_by_key(|boot| (boot.space(Role::Swap).is_none(), boot.flags().len()))
    }

    /// What the tree's own `make check` would use.
    pub fn simulator(&self, boot: &Boot) -> Simulator {
        boot.simulator.unwrap_or(self.default_simulator)
    }

    pub fn read(sources: &Sources) -> Result<Self> {
        let answers = sources.ask_makefile(QUESTIONS)?.replace("\\\n", " ");
        let [own, extra] = ["@tests", "@extra"]
            .map(|name| fact(&answers, name).split_whitespace().collect::<Vec<_>>());
        if own.is_empty() {
            bail!(
                "the Makefile lists no tests; check TEST_SUBDIRS in {}/Make.vars",
                sources.project.name
            );
        }
        let (mut tests, mut literal) = (HashMap::new(), BTreeSet::new());
        let (has_stock_checks, mut obstacles) = (has_stock_checks(sources), BTreeMap::new());
        let mut is_true = compound::condition_tester(sources);
        for (path, lines) in commands_by_test(&answers) {
            let steps = match compound::steps(&lines, &mut is_true) {
                Ok(steps) => steps,
                Err(why) => {
                    let line = lines.join("\n  ");
                    obstacles.insert(
                        path.to_owned(),
                        format!(
                            "The Makefile's command for {path} cannot be run: {why:#}\n  {line}"
                        ),
                    );
                    continue;
                }
            };
            let paths = [path].into_iter().chain(extra.iter().copied());
            for (test, is_literal) in share_out(&steps, paths, sources) {
                literal.extend((is_literal && has_stock_checks).then(|| test.path.clone()));
                tests.insert(test.path.clone(), test);
            }
        }
        let mut seen = BTreeSet::new();
        let paths = own.iter().chain(&extra).filter(|path| seen.insert(**path));
        let mut take = |&path: &&str| {
            tests.remove(path).unwrap_or_else(|| {
                obstacles
                    .entry(path.into())
                    .or_insert(format!("The Makefile has no command for {path}"));
                Test { name: text::file_name(path).into(), path: path.into(), ..Test::default() }
            })
        };
        let tests: Vec<_> = paths.map(&mut take).collect();
        let can_run_none = tests.iter().all(|test| test.boot().is_none());
        if let Some(why) = obstacles.get(own[0]).filter(|_| can_run_none) {
            bail!("{why}");
        }

        let grading = sources.src.join(fact(&answers, "@grading").trim_start_matches("../../"));
        let sections = weights::load(&grading, |rubric| sources.src.join(rubric))?;
        let catalog = Catalog {
            suite: Suite::Stock,
            tests,
            sections,
            only: Vec::new(),
            project: sources.project.clone(),
        };
        let names_qemu =
            regex!(r#"(?m)^\s*\$sim = "(qemu|kvm)" if"#).is_match(&sources.text_of("utils/pintos"));
        let default_simulator =
            if names_qemu { Simulator::Qemu } else { sources.dialect.simulator };
        let need_clang = programs_that_need_clang(&answers);
        Ok(Self { catalog, literal, obstacles, need_clang, default_simulator })
    }
}

/// Divides one rule's steps among those of `paths` whose output they write, each test building on the
/// one before. Also says of each whether its checker only lists accepted texts, which its expectation then holds.
fn share_out<'a>(
    steps: &[Step],
    paths: impl Iterator<Item = &'a str>,
    sources: &Sources,
) -> Vec<(Test, bool)> {
    let mut ends: Vec<_> =
        paths.filter_map(|path| Some((steps_until_output(steps, path)?, path))).collect();
    ends.sort_by_key(|&(end, _)| end);
    let (mut tests, mut start) = (Vec::<(Test, bool)>::new(), 0);
    for (end, path) in ends {
        let checker = format!("{path}.ck");
        let literal = perl::parse(&sources.src.join(&checker), &sources.text_of(&checker)).ok();
        let is_literal = literal.is_some();
        let test = Test {
            name: text::file_name(path).into(),
            path: path.into(),
            expectation: literal.unwrap_or_default(),
            steps: steps[start..end].to_vec(),
            builds_on: tests.last().map(|(earlier, _)| Arc::new(earlier.clone())),
            output: Some(format!("{path}.output")),
        };
        tests.push((test, is_literal));
        start = end;
    }
    tests
}

/// How many steps it takes until a test's output is there, provided that one of those is a boot.
fn steps_until_output(steps: &[Step], path: &str) -> Option<usize> {
    let output = format!("{path}.output");
    let last = steps.iter().rposition(|step| match step {
        Step::Boot(boot) => boot.log.as_ref() == Some(&output),
        Step::Shell(line) => line.contains(&output),
        _ => false,
    })?;
    steps[..=last].iter().any(|step| matches!(step, Step::Boot(_))).then_some(last + 1)
}

/// Whether the tree's `check_expected` does just what our own reading of it does.
fn has_stock_checks(sources: &Sources) -> bool {
    let routines =
        regex!(r"(?ms)^sub (common_checks|check_expected|get_core_output|compare_output) .*?^\}");
    let library = sources.text_of("tests/tests.pm");
    let words: String = routines
        .find_iter(&library)
        .flat_map(|routine| routine.as_str().split_whitespace())
        .collect();
    STOCK_CHECKS.contains(&&*digest::fingerprint(&[], &[&words]))
}

/// Berkeley compiles one object with it. A dry run shows which programs are linked from that.
fn programs_that_need_clang(dry_run: &str) -> BTreeSet<String> {
    let output = |line: &str| Some(regex!(r" -o (\S+)").captures(line)?[1].to_owned());
    let objects: Vec<_> =
        dry_run.lines().filter(|line| line.starts_with("clang ")).filter_map(output).collect();
    let links_one = |line: &&str| {
        !line.contains(" -c ")
            && line.split(' ').any(|word| objects.iter().any(|object| object == word))
    };
    dry_run.lines().filter(links_one).filter_map(output).collect()
}

/// The lines of a dry run that follow each test's mark.
fn commands_by_test(dry_run: &str) -> Vec<(&str, Vec<&str>)> {
    let mut tests: Vec<(_, Vec<_>)> = Vec::new();
    for line in
        dry_run.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("make: "))
    {
        match (line.strip_prefix(MARK), tests.last_mut()) {
            (Some(path), _) => tests.push((path, Vec::new())),
            (None, Some((_, lines))) => lines.push(line),
            (None, None) => {}
        }
    }
    tests
}
