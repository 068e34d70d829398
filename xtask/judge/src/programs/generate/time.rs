//! Programs in which time passes: turns, and sleepers that wake in the middle of one.

use fastrand::Rng;

use super::parts::{SyncObjects, add_creates, levels, one_in, pick};
use crate::programs::Spec;
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

/// Sleeping alone, with every thread at main's priority, so that it needs only the alarm clock.
pub(super) fn alarm(random: &mut Rng, index: usize, spec: Spec) -> Program {
    let start = vec![Step(Create, 1)];
    if index % 20 == 19 {
        // A crowd, most of which is due on one tick.
        let mut scripts = vec![Script { priority: 31, steps: Vec::new() }];
        let (common, crowd) = (random.i64(2..=9), spec.crowd(random.i64(150..=210)));
        for child in 2..=crowd {
            let duration = if one_in(random, 4) { random.i64(1..=70) } else { common };
            scripts[0].steps.push(Step(Create, child));
            scripts.push(Script { priority: 31, steps: vec![Step(Sleep, duration)] });
        }
        return Program::starting_with(start, scripts);
    }
    let mut scripts: Vec<_> = (0..random.usize(2..=8))
        .map(|_| Script {
            priority: 31,
            steps: (0..random.usize(1..=5)).map(|_| passing_time(random)).collect(),
        })
        .collect();
    add_creates(random, &mut scripts);
    if index % 20 == 9 {
        scripts[1].steps.push(Step(Sleep, i64::MAX - random.i64(0..=2)));
    }
    Program::starting_with(start, scripts)
}

pub(super) fn program(random: &mut Rng) -> Program {
    let count = random.usize(1..=3);
    let (levels, objects) = (levels(random, count), pick(random, &SyncObjects::ALL));
    let uses_objects = !one_in(random, 4);
    let mut scripts = Vec::new();
    for _ in 0..random.usize(3..=6) {
        let mut steps = Vec::new();
        for _ in 0..random.usize(2..=6) {
            match random.u8(..10) {
                0..=3 if uses_objects => steps.extend(objects.steps(random)),
                4 => steps.push(Step(SetPriority, pick(random, &levels))),
                _ => steps.push(passing_time(random)),
            }
        }
        // Most are equals at the lowest level, and the rest disturb them.
        let priority = if random.bool() { levels[0] } else { pick(random, &levels) };
        scripts.push(Script { priority, steps });
    }
    if one_in(random, 4) {
        let steps = vec![Step(Sleep, random.i64(1..=3)); 6];
        scripts.insert(1, Script { priority: levels[count - 1], steps });
    }
    add_creates(random, &mut scripts);
    Program::new(scripts)
}

fn passing_time(random: &mut Rng) -> Step {
    match random.u8(..16) {
        0..=3 => Step(Compute, random.i64(1..=3)),
        4..=7 => Step(Compute, random.i64(4..=10)),
        8..=12 => Step(Sleep, random.i64(1..=5)),
        13 => Step(Sleep, pick(random, &[0, 0, -1, i64::MIN])),
        _ => Step(Yield, 0),
    }
}
