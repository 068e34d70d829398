//! Programs for the advanced scheduler.

use fastrand::Rng;

use super::parts::{SyncObjects, add_creates, one_in, pick};
use crate::programs::Spec;
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

pub(super) fn program(random: &mut Rng) -> Program {
    // Few values make for ties, and the extremes for clamped priorities, which never change.
    let centre = random.i64(0..=12);
    let nices = match random.u8(..6) {
        0 => vec![-20, -20, random.i64(-20..=0)],
        1 => vec![20, 20, random.i64(-20..=20)],
        2 => vec![random.i64(-20..=20), random.i64(-20..=20), random.i64(-20..=20)],
        _ => vec![centre, centre, centre + 1, centre + random.i64(-3..=8)],
    };
    let objects = pick(random, &SyncObjects::ALL);
    let mut scripts = Vec::new();
    for _ in 0..random.usize(3..=6) {
        let mut steps = Vec::new();
        steps.extend((!one_in(random, 3)).then(|| Step(SetNice, pick(random, &nices))));
        for _ in 0..random.usize(2..=5) {
            match random.u8(..20) {
                0..=4 => steps.push(Step(Compute, random.i64(1..=5))),
                5..=7 => steps.push(Step(Compute, random.i64(6..=25))),
                8..=9 => steps.push(Step(Sleep, random.i64(1..=12))),
                10 => steps.push(Step(SleepUntil, pick(random, &[0, 0, 1, 4]))),
                11 => steps.push(Step(SetNice, pick(random, &nices))),
                12 => steps.push(pick(
                    random,
                    &[Step(Yield, 0), Step(SetPriority, 0), Step(SetPriority, 63)],
                )),
                13..=15 => steps.extend(objects.waiting()),
                _ => steps.extend(objects.steps(random)),
            }
        }
        scripts.push(Script { priority: random.i64(0..=63), steps });
    }
    add_creates(random, &mut scripts);
    let start = vec![
        Step(SetNice, pick(random, &nices)),
        Step(SleepUntil, random.i64(55..=99)),
        Step(Create, 1),
    ];
    Program::starting_with(start, scripts)
}

/// A crowd that keeps the load high, until `recent_cpu` is in the thousands either way.
pub(super) fn large(random: &mut Rng, index: usize, spec: Spec) -> Program {
    let (crowd, seconds) = if index.is_multiple_of(2) {
        (random.i64(210..=230), 12)
    } else {
        (random.i64(100..=110), 100)
    };
    let crowd = spec.crowd(crowd);
    let mut scripts = vec![Script { priority: 31, steps: vec![Step(SetNice, -20)] }];
    let mut add = |steps: Vec<Step>| {
        let child = scripts.len() as i64 + 1;
        scripts[0].steps.push(Step(Create, child));
        scripts.push(Script { priority: 31, steps });
    };
    for nice in [-20, 20, random.i64(-19..=19)] {
        add([vec![Step(SetNice, nice)], vec![Step(Sleep, seconds * 20); 5]].concat());
    }
    for _ in 0..crowd {
        let nice = pick(random, &[20, 20, 19, 15]);
        add(vec![Step(SetNice, nice), Step(Compute, seconds * 100 / crowd)]);
    }
    Program::starting_with(vec![Step(SetNice, 0), Step(Create, 1)], scripts)
}
