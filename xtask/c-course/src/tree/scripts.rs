//! The extended tests of projects 2 to 4, as far as a tree shares their calls and their promises.

use std::path::Path;

use anyhow::Result;

use course::script_suite::ScriptSuite;
use emulator::Architecture;
use judge::script_table::{self, Needs, Row};
use judge::scripts::{CALLS, Part, Source};

use super::calls::Calls;
use super::listing::Listing;
use super::sources::Sources;

const TABLES: [&str; 3] = [
    include_str!("../../../../expected/scripts/userprog.calls"),
    include_str!("../../../../expected/scripts/vm.calls"),
    include_str!("../../../../expected/scripts/filesys.calls"),
];
/// A script's budget is for the Rust course's processor, and a C kernel's is about 16 times as fast.
const BUDGET_DIVISOR: u32 = 4;

pub struct Scripts {
    pub suite: ScriptSuite,
    /// A sentence on the tests that this tree does not get, if there are any.
    pub left_out: Option<String>,
}

impl Scripts {
    /// The inner error says why the tree has none.
    pub fn of(sources: &Sources, listing: &Listing) -> Result<Result<Self, String>> {
        let Some(model) = listing.plain_boot() else {
            return Ok(Err("none of its tests runs a program on a new disk".into()));
        };
        let calls = Calls::of(sources);
        if let Some(name) = CALLS[..13].iter().find(|name| calls.number(name).is_none()) {
            return Ok(Err(format!("lib/syscall-nr.h has no SYS_{}", name.to_uppercase())));
        }
        let level = match sources.dialect.processor.architecture {
            Architecture::I386 if calls.are_stanfords() => Needs::Stanford,
            Architecture::I386 => Needs::I386,
            Architecture::X86_64 => Needs::Calls,
        };
        let mut unshared = 0;
        let adapt = |row: &mut Row| {
            row.expectation.boot.budget = row.expectation.boot.budget.div_ceil(BUDGET_DIVISOR);
            let is_shared = row.needs <= level && shares_calls(row, &calls);
            unshared += usize::from(!is_shared && row.needs != Needs::Adzuki);
            is_shared
        };
        let table_of = |part: Part| {
            script_table::parse(part, Path::new(&part.file()), TABLES[part as usize]).map(Some)
        };
        let suite = ScriptSuite::new(&listing.catalog, model, table_of, adapt)?;
        if suite.is_empty() {
            return Ok(Err("its rubrics have none of Pintos's tests of user programs".into()));
        }
        let left_out = (unshared > 0).then(|| {
            format!("{unshared} extended tests are left out, since they need calls or promises of Stanford's Pintos that this course does not share.")
        });
        Ok(Ok(Self { suite, left_out }))
    }
}

/// KAIST's `exec` and `mmap` have the same names as Stanford's, and do other things.
fn shares_calls(row: &Row, calls: &Calls) -> bool {
    let Some(test) = &row.expectation.script else { return false };
    let verbs = match (&test.source, test.part) {
        (Source::Written(script), _) => Vec::from_iter(script.verbs()),
        (_, Part::Userprog) => Vec::new(),
        (_, Part::Vm) => CALLS[13..15].into(),
        (_, Part::Filesys) => CALLS[15..].into(),
    };
    verbs.into_iter().filter(|verb| CALLS.contains(verb)).all(|call| {
        calls.number(call).is_some()
            && !(calls.exec_replaces_caller() && matches!(call, "exec" | "mmap" | "munmap"))
    })
}
