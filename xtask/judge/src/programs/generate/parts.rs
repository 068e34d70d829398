//! What the kinds of program are put together from.

use fastrand::Rng;

use crate::programs::program::Verb::*;
use crate::programs::program::{Script, Step};

pub(super) fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

pub(super) fn one_in(random: &mut Rng, odds: u32) -> bool {
    random.u32(..odds) == 0
}

/// Different priorities, in rising order. Neighbours and the two ends of the range are common.
pub(super) fn levels(random: &mut Rng, count: usize) -> Vec<i64> {
    let mut levels: Vec<i64> = match random.u8(..6) {
        0 => (0..count as i64).collect(),
        1 => (64 - count as i64..64).collect(),
        _ => (0..64).collect(),
    };
    random.shuffle(&mut levels);
    levels.truncate(count);
    levels.sort_unstable();
    levels
}

/// Has each thread after the first created by an earlier one, mostly near the start of its steps.
pub(super) fn add_creates(random: &mut Rng, scripts: &mut [Script]) {
    for child in 2..=scripts.len() {
        let parent = if one_in(random, 3) { random.usize(..child - 1) } else { 0 };
        let steps = &mut scripts[parent].steps;
        let earliest = steps.iter().rposition(|step| step.0 == Create).map_or(0, |place| place + 1);
        let place = (earliest + usize::from(one_in(random, 3))).min(steps.len());
        steps.insert(place, Step(Create, child as i64));
    }
}

/// The objects that a program's threads meet on.
#[derive(Clone, Copy)]
pub(super) enum SyncObjects {
    Locks,
    Semaphores,
    Conditions,
}

impl SyncObjects {
    pub const ALL: [Self; 3] = [Self::Locks, Self::Semaphores, Self::Conditions];

    /// Steps that block while another thread does nothing about it.
    pub fn waiting(self) -> Vec<Step> {
        match self {
            Self::Locks => vec![Step(Acquire, 1)],
            Self::Semaphores => vec![Step(Down, 0)],
            Self::Conditions => vec![Step(Acquire, 1), Step(Wait, 1)],
        }
    }

    /// A call or a few on these objects. The interpreter skips any that the API forbids just then.
    pub fn steps(self, random: &mut Rng) -> Vec<Step> {
        let lock = pick(random, &[0, 1, 1]);
        let verbs = match self {
            Self::Locks => pick::<&[_]>(
                random,
                &[&[Acquire], &[Acquire], &[TryAcquire], &[Release], &[Acquire, Release]],
            ),
            Self::Semaphores => {
                return vec![Step(pick(random, &[Down, Down, Up, Up, TryDown, UpInHandler]), 0)];
            }
            Self::Conditions => pick::<&[_]>(
                random,
                &[
                    &[Acquire, Wait],
                    &[Acquire, Wait, Release],
                    &[Acquire, Signal],
                    &[Acquire, Signal, Release],
                    &[Acquire, Broadcast],
                    &[Release],
                ],
            ),
        };
        let object = if matches!(self, Self::Locks) { lock } else { 1 };
        verbs.iter().map(|&verb| Step(verb, object)).collect()
    }
}
