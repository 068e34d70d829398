//! Programs that lend to a thread during and after a wait, to show what the kernel thinks it waits for.

use fastrand::Rng;

use super::parts::{SyncObjects, levels, one_in, pick};
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

/// T2 holds lock 0 and waits for an object of T1's. T1 wakes it, perhaps in vain, and takes the object
/// back. Donors ask for lock 0 at any stage.
pub(super) fn program(random: &mut Rng) -> Program {
    let levels = levels(random, 8);
    let (low, middle, top) = (levels[0], levels[1], levels[7]);
    let objects = pick(
        random,
        &[SyncObjects::Locks, SyncObjects::Locks, SyncObjects::Semaphores, SyncObjects::Conditions],
    );
    let mut others = vec![Script { priority: middle, steps: borrower(random, objects, low) }];
    let mut create = |priority, steps| {
        others.push(Script { priority, steps });
        Step(Create, others.len() as i64 + 1)
    };

    let mut steps = Vec::new();
    if one_in(random, 3) {
        steps.push(create(levels[1], vec![Step(Acquire, 2), Step(Sleep, 12)]));
    }
    steps.extend(matches!(objects, SyncObjects::Locks).then_some(Step(Acquire, 1)));
    steps.push(Step(Create, 2));
    for donor in 2..6 {
        if one_in(random, 4) {
            steps.push(create(pick(random, &levels[1..=donor]), objects.waiting()));
        }
        let (waking, taking) = waking_and_taking(objects);
        match random.u8(..4) {
            0 => {}
            1 => {
                steps.push(Step(SetPriority, top));
                steps.extend(waking.into_iter().chain(taking));
                steps.push(Step(SetPriority, low));
            }
            _ => steps.extend(waking.into_iter().chain(taking)),
        }
        if !one_in(random, 3) {
            steps.push(create(levels[donor + 1], vec![Step(Acquire, 0)]));
        }
        steps.extend(one_in(random, 3).then(|| pick(random, &[Step(Sleep, 1), Step(Yield, 0)])));
    }
    others.insert(0, Script { priority: low, steps });
    Program::new(others)
}

fn borrower(random: &mut Rng, objects: SyncObjects, low: i64) -> Vec<Step> {
    let mut steps = vec![Step(Acquire, 0)];
    match objects {
        SyncObjects::Locks if one_in(random, 5) => steps.push(Step(TryAcquire, 1)),
        _ => steps.extend(objects.waiting()),
    }
    steps.extend((!one_in(random, 5)).then_some(Step(Release, 1)));
    let later =
        [Step(Sleep, 9), Step(Sleep, 2), Step(Down, 1), Step(Acquire, 2), Step(SetPriority, low)];
    steps.extend((0..random.usize(1..=2)).map(|_| pick(random, &later)));
    steps
}

/// The steps that wake a waiter, and those that then take what it was woken for.
fn waking_and_taking(objects: SyncObjects) -> (Vec<Step>, Vec<Step>) {
    match objects {
        SyncObjects::Locks => (vec![Step(Release, 1)], vec![Step(Acquire, 1)]),
        SyncObjects::Semaphores => (vec![Step(Up, 0)], vec![Step(TryDown, 0)]),
        SyncObjects::Conditions => {
            (vec![Step(Acquire, 1), Step(Signal, 1), Step(Release, 1)], vec![Step(Acquire, 1)])
        }
    }
}
