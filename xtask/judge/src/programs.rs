//! Generated tests: random programs run on the kernel, and their logs are audited.
//!
//! The grader never works out a schedule. It reads the one that the kernel produced, and rejects it if
//! no reading of the assignment allows it. docs/programs.md explains how.

mod audit;
mod explain;
mod generate;
mod log;
mod program;
pub mod shrink;
mod skipped;
mod spec;
mod words;

use serde::{Deserialize, Serialize};

use crate::failure::{Cause, Failure};
use audit::Auditor;

pub use generate::{Batch, Kind};
pub use program::{Program, encode};
pub use spec::Spec;

/// How much of a log was audited. The rest left the kernel too many choices to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    pub steps: usize,
    pub audited: usize,
}

impl std::fmt::Display for Coverage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        // Rounded down, so that 100% means all.
        let tenths = 1000 * self.audited / self.steps.max(1);
        write!(out, "{}.{}% of {} steps were audited", tenths / 10, tenths % 10, self.steps)
    }
}

/// A run of one program that broke a rule, or that left no log.
pub struct Finding {
    /// The program's index in its batch.
    program: usize,
    /// Where the tick fell in its marked call, if it has one.
    place: u32,
    pub failure: Failure,
}

pub struct Audit {
    pub coverage: Coverage,
    pub finding: Option<Finding>,
    pub remark: Option<String>,
}

/// Audits the runs of `count` programs of a batch, up to the first that is wrong.
pub fn check(batch: &Batch, count: usize, lines: &[&str]) -> Audit {
    let mut auditor = Auditor::new(batch.spec);
    // The run that should come next: a sweep goes on for as long as its tick falls.
    let (mut program, mut place, mut has_tick) = (0, 1, false);
    for run in lines.iter().filter_map(|line| log::parse(line)) {
        if run.program != program + 1 && (run.program, has_tick) != (program + 2, true) {
            break;
        }
        if let Some(events) = &run.events {
            if let Err(violation) = auditor.audit(run.start, events) {
                let failure = explain::failure(run.start, events, &violation);
                let finding = Finding { program: run.program - 1, place: run.place, failure };
                return Audit { coverage: auditor.coverage, finding: Some(finding), remark: None };
            }
            has_tick = events.iter().any(log::Event::is_tick_inside_call);
        }
        (program, place) =
            if has_tick { (run.program - 1, run.place + 1) } else { (run.program, 1) };
    }
    let is_complete = program + usize::from(has_tick) >= count
        && lines.iter().any(|line| line.ends_with(") end"));
    let finding = (program < count && !is_complete).then(|| {
        let message = format!("Program {} of {count} left no log.", program + 1);
        Finding { program, place, failure: Failure::new(Cause::Incomplete, message) }
    });
    // Generated programs would all say the same.
    let remark = auditor.remark.filter(|_| !batch.fixed.is_empty()).map(String::from);
    Audit { coverage: auditor.coverage, finding, remark }
}
