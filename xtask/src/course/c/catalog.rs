//! Asks a tree's Makefile which tests it has, and how `make check` would run each.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Context, Result, bail};

use super::compound;
use super::script::{Boot, Step};
use super::sources::{Sources, fact};
use crate::course::weights;
use crate::emulator::Simulator;
use crate::host::files;
use crate::host::programs::is_on_path;
use crate::host::text::{self, regex};
use crate::judge::catalog::{Catalog, Suite, Test};
use crate::judge::expectation::perl;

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
/// A command with no `-T` has no limit under `make check`. This is the longest that Pintos gives any test.
const DEFAULT_TIMEOUT: u32 = 600;
/// Of the routines behind `check_expected`, as Stanford and KAIST give them out.
const STOCK_CHECKS: [&str; 2] =
    ["871da25a7e99a645aff0711ddadb63d6", "8f58b3102e677e585831d973f76b733e"];

pub(super) struct Listing {
    pub catalog: Catalog,
    pub recipes: Vec<Recipe>,
    /// By each test's path.
    places: HashMap<String, Place>,
    /// Why each of these tests has no recipe, by its path.
    obstacles: BTreeMap<String, String>,
    need_clang: BTreeSet<String>,
    /// For a boot that names none.
    default_simulator: Simulator,
}

/// What `make check` would do for one test, and for any that are judged from the same commands.
pub(super) struct Recipe {
    pub steps: Vec<Step>,
    /// In the order in which they must be judged.
    pub tests: Vec<Test>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub recipe: usize,
    /// The step that boots it, and the one after which its output is there.
    pub boot: usize,
    pub last_step: usize,
    /// Whether a pass by the test's own expectation is sure to be one by its checker.
    pub is_literal: bool,
}

impl Listing {
    pub fn place(&self, test: &Test) -> Result<Place> {
        self.places.get(&test.path).copied().context("not a test of this tree")
    }

    pub fn boot_of(&self, test: &Test) -> Result<&Boot> {
        let place = self.place(test)?;
        match &self.recipes[place.recipe].steps[place.boot] {
            Step::Boot(boot) => Ok(boot),
            _ => bail!("{} has no boot", test.path),
        }
    }

    /// Why a test cannot be run here, if it cannot. The others do not suffer for it.
    pub fn obstacle(&self, test: &Test) -> Option<&str> {
        let Ok(place) = self.place(test) else {
            return self.obstacles.get(&test.path).map(String::as_str);
        };
        let mut puts = self.recipes[place.recipe].boots().flat_map(|boot| &boot.puts);
        let unbuildable = self.unbuildable();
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
        self.recipes.iter().flat_map(Recipe::boots)
    }

    /// The files that some boot copies in, from the build folder.
    pub fn put_files(&self) -> BTreeSet<&str> {
        let (all, unbuildable) = (self.boots().flat_map(|boot| &boot.puts), self.unbuildable());
        all.map(|put| &*put.host).filter(|name| !unbuildable.contains(name)).collect()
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
                sources.project
            );
        }
        let (mut recipes, mut places, mut tests) = (Vec::new(), HashMap::new(), HashMap::new());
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
            let mut recipe = Recipe { steps, tests: Vec::new() };
            for &path in [path].iter().chain(&extra) {
                let Some((boot, last_step)) = recipe.steps_for(path) else { continue };
                let Step::Boot(command) = &recipe.steps[boot] else { continue };
                let (test, is_literal) = sources.test(path, command);
                let is_literal = is_literal && has_stock_checks;
                places.insert(
                    path.to_owned(),
                    Place { recipe: recipes.len(), boot, last_step, is_literal },
                );
                tests.insert(path.to_owned(), test.clone());
                recipe.tests.push(test);
            }
            recipes.push(recipe);
        }
        let mut seen = BTreeSet::new();
        let paths = own.iter().chain(&extra).filter(|path| seen.insert(**path));
        let mut take = |&path: &&str| {
            tests.remove(path).unwrap_or_else(|| {
                obstacles
                    .entry(path.into())
                    .or_insert(format!("The Makefile has no command for {path}"));
                Test {
                    name: text::file_name(path).into(),
                    path: path.into(),
                    expectation: Default::default(),
                }
            })
        };
        let tests = paths.map(&mut take).collect();
        if let Some(why) = obstacles.get(own[0]).filter(|_| places.is_empty()) {
            bail!("{why}");
        }

        let grading = sources.src.join(fact(&answers, "@grading").trim_start_matches("../../"));
        let sections = weights::load(&grading, |rubric| sources.src.join(rubric))?;
        let catalog = Catalog {
            suite: Suite::Stock,
            tests,
            sections,
            only: Vec::new(),
            project: Some(sources.project.clone()),
        };
        let names_qemu =
            regex!(r#"(?m)^\s*\$sim = "(qemu|kvm)" if"#).is_match(&sources.text_of("utils/pintos"));
        let default_simulator =
            if names_qemu || sources.is_64_bit { Simulator::Qemu } else { Simulator::Bochs };
        let need_clang = programs_that_need_clang(&answers);
        Ok(Self { catalog, recipes, places, obstacles, need_clang, default_simulator })
    }
}

impl Recipe {
    pub fn boots(&self) -> impl Iterator<Item = &Boot> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Boot(boot) = step { Some(&**boot) } else { None })
    }

    /// The last step that writes a test's output, and the boot at or before it.
    fn steps_for(&self, path: &str) -> Option<(usize, usize)> {
        let output = format!("{path}.output");
        let last = self.steps.iter().rposition(|step| match step {
            Step::Boot(boot) => boot.log.as_ref() == Some(&output),
            Step::Shell(line) => line.contains(&output),
            _ => false,
        })?;
        Some((self.steps[..=last].iter().rposition(|step| matches!(step, Step::Boot(_)))?, last))
    }
}

pub(super) fn timeout_of(boot: &Boot) -> u32 {
    boot.timeout.unwrap_or(DEFAULT_TIMEOUT)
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
    STOCK_CHECKS.contains(&&*files::fingerprint(&[], &[&words]))
}

impl Sources {
    /// Also says whether its checker only lists accepted texts, which its expectation then holds.
    fn test(&self, path: &str, boot: &Boot) -> (Test, bool) {
        let file = self.src.join(format!("{path}.ck"));
        let literal = perl::parse(&file, &self.text_of(&format!("{path}.ck"))).ok();
        let is_literal = literal.is_some();
        let mut expectation = literal.unwrap_or_default();
        expectation.boot.flags = boot.flags();
        expectation.boot.budget = timeout_of(boot);
        let name = text::file_name(path).to_owned();
        (Test { name, path: path.to_owned(), expectation }, is_literal)
    }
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
