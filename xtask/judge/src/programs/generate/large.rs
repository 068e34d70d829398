//! Programs that outgrow any small table: many threads, many waiters, many locks held.

use fastrand::Rng;

use super::parts::{SyncObjects, levels, one_in, pick};
use crate::programs::Spec;
use crate::programs::program::Verb;
use crate::programs::program::Verb::*;
use crate::programs::program::{MAX_LOCKS, Program, Script, Step};

pub(super) fn program(random: &mut Rng, index: usize, spec: Spec) -> Program {
    let sizes = [220, 80, 80, 80, 80, 64, 64, 200];
    of_size(random, index, sizes[index % sizes.len()], spec)
}

/// The same, with exactly as many as fill a table of a usual size, and then with one more or fewer.
pub(super) fn around_powers_of_two(random: &mut Rng, index: usize, spec: Spec) -> Program {
    let size = (8 << (index / 8 % 5)) + [0, 1, -1][index / 40 % 3];
    of_size(random, index, size, spec)
}

fn of_size(random: &mut Rng, index: usize, size: i64, spec: Spec) -> Program {
    let (crowd, locks) = (spec.crowd(size), size.min(MAX_LOCKS as i64));
    // The first of each sort has many priorities. Later ones may crowd into a single one.
    let variety = if index < 8 { 63 } else { pick(random, &[1, 1, 8]) };
    let levels = levels(random, variety + 1);
    let (leader, others) = match index % 8 {
        0 => ready_crowd(random, crowd, &levels),
        1 => waiters(random, crowd, &levels, SyncObjects::Locks, Release),
        2 => waiters(random, crowd, &levels, SyncObjects::Semaphores, Up),
        3 => waiters(random, crowd, &levels, SyncObjects::Conditions, Signal),
        4 => waiters(random, crowd, &levels, SyncObjects::Conditions, Broadcast),
        5 => held_locks(random, locks),
        6 => chain(random, spec.chain(locks)),
        _ => sleepers(random, crowd, &levels),
    };
    Program::new([leader].into_iter().chain(others).collect())
}

/// T1, and the threads that it creates.
type ThreadSet = (Script, Vec<Script>);

fn creating(others: &[Script]) -> impl Iterator<Item = Step> + use<> {
    (2..others.len() as i64 + 2).map(|child| Step(Create, child))
}

fn ready_crowd(random: &mut Rng, count: i64, levels: &[i64]) -> ThreadSet {
    let member = |_| {
        let steps = one_in(random, 4).then(|| pick(random, &[Step(Yield, 0), Step(Compute, 5)]));
        Script { priority: pick(random, &levels[1..]), steps: steps.into_iter().collect() }
    };
    let others: Vec<_> = (0..count).map(member).collect();
    (Script { priority: 63, steps: creating(&others).collect() }, others)
}

fn sleepers(random: &mut Rng, count: i64, levels: &[i64]) -> ThreadSet {
    let lengths: &[_] = if levels.len() > 9 { &[3, 3, 3, 4, 7] } else { &[3] };
    let member = |_| Script {
        priority: pick(random, &levels[1..]),
        steps: vec![Step(Sleep, pick(random, lengths))],
    };
    let others: Vec<_> = (0..count).map(member).collect();
    (Script { priority: 0, steps: creating(&others).chain([Step(Compute, 8)]).collect() }, others)
}

fn waiters(
    random: &mut Rng,
    count: i64,
    levels: &[i64],
    objects: SyncObjects,
    wake: Verb,
) -> ThreadSet {
    let count = count as usize;
    let member = |_| Script { priority: pick(random, &levels[1..]), steps: objects.waiting() };
    let others: Vec<_> = (0..count).map(member).collect();
    let mut steps = if wake == Release { vec![Step(Acquire, 1)] } else { Vec::new() };
    steps.extend(creating(&others).chain([Step(Sleep, 1)]));
    match wake {
        Up => steps.extend(vec![Step(Up, 0); count]),
        Signal => steps.extend([Step(Acquire, 1), Step(Signal, 1), Step(Release, 1)].repeat(count)),
        Broadcast => steps.extend([Step(SetPriority, 63), Step(Acquire, 1), Step(Broadcast, 1)]),
        _ => {}
    }
    (Script { priority: levels[0], steps }, others)
}

/// T1 holds every lock, most of them wanted, and releases them in any order.
fn held_locks(random: &mut Rng, count: i64) -> ThreadSet {
    let mut locks: Vec<i64> = (0..count).collect();
    let mut steps: Vec<_> = locks.iter().map(|&lock| Step(Acquire, lock)).collect();
    random.shuffle(&mut locks);
    let donor =
        |&lock: &i64| Script { priority: random.i64(1..=63), steps: vec![Step(Acquire, lock)] };
    let (wanted, unwanted) = locks.split_at(locks.len().min(48));
    let mut others: Vec<_> = wanted.iter().map(donor).collect();
    others.sort_by_key(|donor| donor.priority);
    steps.extend(creating(&others).chain([Step(Sleep, 1)]));
    // The highest donors go first, so that each release shows the next.
    let mut order: Vec<_> = others.iter().rev().map(|donor| donor.steps[0].1).collect();
    for &lock in unwanted {
        order.insert(random.usize(..order.len()), lock);
    }
    steps.extend(order.into_iter().map(|lock| Step(Release, lock)));
    (Script { priority: 0, steps }, others)
}

/// Each link holds one lock and wants the next, and then donors arrive at the far end.
fn chain(random: &mut Rng, locks: i64) -> ThreadSet {
    let last = locks - 1;
    let link =
        |lock| Script { priority: 1, steps: vec![Step(Acquire, lock), Step(Acquire, lock + 1)] };
    let mut others: Vec<_> = (0..last).rev().map(link).collect();
    let mut steps: Vec<_> = [Step(Acquire, last)].into_iter().chain(creating(&others)).collect();
    steps.push(Step(Sleep, 1));
    for priority in [random.i64(2..=30), random.i64(31..=63)] {
        others.push(Script { priority, steps: vec![Step(Acquire, 0)] });
        steps.push(Step(Create, others.len() as i64 + 1));
    }
    (Script { priority: 0, steps }, others)
}
