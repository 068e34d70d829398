//! Programs in which a woken thread loses the lock or the count again before it runs.

use fastrand::Rng;

use super::parts::{SyncObjects, levels, one_in, pick};
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

pub(super) fn program(random: &mut Rng) -> Program {
    let count = random.usize(3..=6);
    let levels = levels(random, count);
    let objects = pick(
        random,
        &[SyncObjects::Locks, SyncObjects::Locks, SyncObjects::Semaphores, SyncObjects::Conditions],
    );
    let aside = |random: &mut Rng| match random.u8(..6) {
        0..=2 => Step(SetPriority, pick(random, &levels)),
        3 => Step(Sleep, 1),
        4 => Step(Yield, 0),
        _ => Step(Acquire, random.i64(0..=2)),
    };

    // T1 lets the others queue up, and then wakes them while it is too high for them to run.
    let mut leader = Vec::new();
    leader.extend(matches!(objects, SyncObjects::Locks).then_some(Step(Acquire, 1)));
    let mut scripts = Vec::new();
    for child in 2..=random.i64(3..=7) {
        let mut steps = Vec::new();
        match random.u8(..7) {
            0 => steps.extend([
                Step(Sleep, random.i64(1..=2)),
                pick(random, &[Step(Acquire, 0), Step(Yield, 0)]),
            ]),
            1 => steps.extend([Step(Sleep, 1)].into_iter().chain(objects.waiting())),
            2 | 3 => steps.extend([Step(Acquire, 0)].into_iter().chain(objects.waiting())),
            _ => steps.extend(objects.waiting()),
        }
        steps.extend((0..random.usize(..=2)).map(|_| aside(random)));
        if one_in(random, 3) {
            steps.extend(overtaking(random, objects));
        }
        leader.push(Step(Create, child));
        scripts.push(Script { priority: pick(random, &levels), steps });
    }
    leader.push(Step(Sleep, 1));
    for _ in 0..random.usize(1..=3) {
        let mut steps = overtaking(random, objects);
        if one_in(random, 3) {
            // In between, a waiter that was not woken is lent more than anyone else has.
            scripts.push(Script { priority: levels[count - 1], steps: vec![Step(Acquire, 0)] });
            steps.insert(1, Step(Create, scripts.len() as i64 + 1));
            steps.insert(0, Step(SetPriority, levels[count - 2]));
        } else if !one_in(random, 4) {
            steps.insert(0, Step(SetPriority, levels[count - 1]));
        }
        leader.extend(steps);
        leader.extend((0..random.usize(1..=2)).map(|_| aside(random)));
    }
    scripts.insert(0, Script { priority: pick(random, &levels), steps: leader });
    Program::new(scripts)
}

/// Wakes a waiter, and at once asks for what that one was woken for.
fn overtaking(random: &mut Rng, objects: SyncObjects) -> Vec<Step> {
    let (verbs, object): (&[&[_]], _) = match objects {
        SyncObjects::Locks => (
            &[
                &[Release, Acquire],
                &[Release, TryAcquire],
                &[Release, Acquire, Release],
                &[Release],
            ],
            1,
        ),
        SyncObjects::Semaphores => {
            (&[&[Up, Down], &[Up, TryDown], &[Up, Up, TryDown], &[Up, TryDown, Up], &[Up, Up]], 0)
        }
        SyncObjects::Conditions => (
            &[
                &[Acquire, Signal],
                &[Acquire, Broadcast],
                &[Acquire, Signal, Signal, Release],
                &[Release, Acquire],
                &[Acquire, Signal, Wait],
            ],
            1,
        ),
    };
    pick(random, verbs).iter().map(|&verb| Step(verb, object)).collect()
}
