//! Which hooks a build has, as lines for the Makefile.

use anyhow::Result;
use walkdir::WalkDir;

use course::Optimisation;
use host::files;

use super::fit;
use super::headers::FOLDER;
use crate::tree::sources::Sources;

/// A file of its own, so that only a few objects are rebuilt when the variant changes.
pub const RULES_FILE: &str = "variant.mk";
const EVERY_TEST: &str = "tests/%.o";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variant {
    /// The kernel that the tree's own tests are graded on.
    Plain,
    Seeded,
    /// With the interpreter for the extended tests.
    Programs,
    /// That, a seed, and the events of a trace.
    Traced,
    /// It records who has allocated each page and each block.
    Allocations,
}

/// The hooks that every variant has. `driver` names the disk driver that gets one.
pub fn common_rules(tree: &Sources, driver: Option<&str>) -> String {
    let panic = fit::panic(tree).then(|| rule("lib/kernel/debug.o", &hook("panic")));
    let disk = driver.map(|driver| rule(&format!("devices/{driver}.o"), &hook("disk")));
    rule("devices/timer.o", &hook("clock"))
        + &rule("userprog/exception.o", &hook("faults"))
        + &panic.unwrap_or_default()
        + &disk.unwrap_or_default()
        + &format!("-include {RULES_FILE}\n")
}

impl Variant {
    /// The one for the tree's own tests.
    pub fn first(optimisation: Optimisation) -> Self {
        if optimisation == Optimisation::Seeded { Self::Seeded } else { Self::Plain }
    }

    pub fn has_interpreter(self) -> bool {
        matches!(self, Self::Programs | Self::Traced)
    }

    pub fn needs_hooks(self) -> bool {
        self.has_interpreter() || self == Self::Allocations
    }

    /// Sets a build folder to this variant, and removes the objects that are then out of date.
    pub fn choose(self, tree: &Sources) -> Result<()> {
        let folder = tree.build_folder();
        let (file, new) = (folder.join(RULES_FILE), self.rules(tree));
        let old = files::read_if_present(&file).unwrap_or_default();
        let is_in_both = |rule: &str| old.contains(rule) && new.contains(rule);
        let changed = old.lines().chain(new.lines()).filter(|rule| !is_in_both(rule));
        for (object, _) in changed.filter_map(|rule| rule.split_once(':')) {
            let start = folder.join(object.trim_end_matches("%.o"));
            let entries = WalkDir::new(start).into_iter().flatten();
            let mut objects =
                entries.filter(|entry| entry.path().extension().is_some_and(|end| end == "o"));
            objects.try_for_each(|object| files::remove(object.path()))?;
        }
        if old == new { Ok(()) } else { files::write(&file, new) }
    }

    fn rules(self, tree: &Sources) -> String {
        let mut rules = String::new();
        if self.has_interpreter() {
            rules += &rule("threads/thread.o", &format!("-DGRADER_PROGRAMS {}", hook("idle")));
            rules += &rule("threads/interrupt.o", "-finstrument-functions");
            rules += &rule(test_runner(tree), &hook("programs"));
        } else {
            rules += &rule("threads/thread.o", &hook("idle"));
        }
        if matches!(self, Self::Seeded | Self::Traced) {
            rules += &rule("threads/synch.o", &hook("synch"));
        }
        if self == Self::Traced {
            rules += &rule(EVERY_TEST, &hook("calls"));
            rules += &rule("lib/kernel/console.o", "-Dserial_putc=grader_console_putc");
        }
        if self == Self::Allocations {
            rules += &rule("threads/palloc.o", &format!("-DGRADER_PAGES {}", hook("allocations")));
            rules += &rule("threads/malloc.o", &hook("allocations"));
        }
        rules
    }
}

/// The object that defines `run_test`. Imperial's is with the alarm clock's tests.
fn test_runner(tree: &Sources) -> &'static str {
    match tree.text_of("tests/threads/tests.c").contains("run_test") {
        true => "tests/threads/tests.o",
        false => "tests/devices/tests.o",
    }
}

fn hook(name: &str) -> String {
    format!("-include ../../{FOLDER}/{name}.h")
}

fn rule(object: &str, flags: &str) -> String {
    format!("{object}: DEFINES += {flags}\n")
}
