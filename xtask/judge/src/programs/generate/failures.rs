//! Programs of other kinds, with calls that fail scattered through them.

use fastrand::Rng;

use super::parts::{one_in, pick};
use super::{mlfqs, stale, time, turns};
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Step};

pub(super) fn program(random: &mut Rng, index: usize) -> Program {
    let kinds = [time::program, turns::program, stale::program];
    with_failures(kinds[index % kinds.len()](random), random)
}

pub(super) fn under_mlfqs(random: &mut Rng) -> Program {
    with_failures(mlfqs::program(random), random)
}

/// No other step ups semaphore 2, and a try for a lock fails whenever another thread holds it.
fn with_failures(mut program: Program, random: &mut Rng) -> Program {
    let mut priorities: Vec<_> = program.0.iter().map(|script| script.priority).collect();
    priorities.push(63);
    for script in &mut program.0[1..] {
        while one_in(random, 2) {
            let step = match random.u8(..4) {
                0 => Step(TryDown, 2),
                1 => Step(TryAcquire, random.i64(0..=1)),
                _ => Step(FailToCreate, pick(random, &priorities)),
            };
            script.steps.insert(random.usize(..=script.steps.len()), step);
        }
    }
    program
}
