//! Programs that put a tick inside one call, made in a contended state, with rivals that it wakes.

use fastrand::Rng;

use super::parts::{SyncObjects, levels, one_in, pick};
use crate::programs::program::Verb;
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

/// Programs take these in turn. Those with more that can go wrong come twice.
const CALLS: [Verb; 18] = [
    Acquire,
    TryAcquire,
    Release,
    Down,
    TryDown,
    Up,
    Wait,
    Signal,
    Broadcast,
    SetPriority,
    Create,
    Exit,
    Yield,
    Sleep,
    Acquire,
    TryAcquire,
    Release,
    SetPriority,
];
const CALLS_UNDER_MLFQS: [Verb; 10] =
    [SetNice, Create, Exit, SetNice, Create, Sleep, Release, Up, Yield, Down];

pub(super) fn program(random: &mut Rng, index: usize) -> Program {
    let levels = levels(random, 5);
    Program::new(around(random, CALLS[index % CALLS.len()], &levels, SetPriority))
}

pub(super) fn under_mlfqs(random: &mut Rng, index: usize) -> Program {
    let nices = [random.i64(12..=20), random.i64(8..=11), random.i64(4..=7), random.i64(0..=3), -2];
    let mut scripts =
        around(random, CALLS_UNDER_MLFQS[index % CALLS_UNDER_MLFQS.len()], &nices, SetNice);
    for script in &mut scripts {
        script.steps.insert(0, Step(SetNice, std::mem::take(&mut script.priority)));
    }
    // The placed tick is the second from here, so it refreshes priorities, and mostly ends a second.
    let start = vec![Step(SleepUntil, pick(random, &[98, 98, 50])), Step(Create, 1)];
    Program::starting_with(start, scripts)
}

/// T1 sets the others up, sleeps a tick while they settle, and makes the call. `set` takes `levels`,
/// which rise in importance.
fn around(random: &mut Rng, call: Verb, levels: &[i64], set: Verb) -> Vec<Script> {
    let objects = match call {
        Acquire | TryAcquire | Release | SetPriority => SyncObjects::Locks,
        Down | TryDown | Up => SyncObjects::Semaphores,
        Wait | Signal | Broadcast => SyncObjects::Conditions,
        _ => pick(random, &SyncObjects::ALL),
    };
    let holds_from_start = match call {
        Release | SetPriority => true,
        _ => matches!(objects, SyncObjects::Locks) && one_in(random, 3),
    };
    let is_taking = matches!(call, Acquire | TryAcquire);
    let mut others = Vec::new();
    let mut add = |priority: i64, steps: Vec<Step>| others.push(Script { priority, steps });

    let is_held_by_other = is_taking && !holds_from_start && random.bool();
    if is_held_by_other {
        add(pick(random, levels), vec![Step(Acquire, 1), Step(Sleep, random.i64(1..=3))]);
    }
    let may_have_waiters =
        !matches!(objects, SyncObjects::Locks) || holds_from_start || is_held_by_other;
    for _ in 0..pick(random, &[0, 1, 1, 1, 2]) * usize::from(may_have_waiters) {
        add(pick(random, &levels[1..]), objects.waiting());
    }
    // Lock 0 comes before lock 1, so T1 can hold it while it asks for that.
    let has_side_lock = one_in(random, 3);
    if has_side_lock && random.bool() {
        add(pick(random, &levels[2..]), vec![Step(Acquire, 0)]);
    }
    for _ in 0..pick(random, &[1, 1, 2]) {
        let mut steps = vec![Step(Sleep, 2)];
        steps.extend(rivalry(random, objects, has_side_lock));
        steps.extend(pick::<&[_]>(
            random,
            &[&[], &[Step(Sleep, 1)], &[Step(Sleep, 1)], &[Step(set, levels[0])]],
        ));
        add(pick(random, &levels[1..]), steps);
    }
    if random.bool() {
        add(pick(random, &levels[..4]), vec![Step(Sleep, 1), Step(Yield, 0)]);
    }

    let mut steps = Vec::new();
    steps.extend(has_side_lock.then_some(Step(Acquire, 0)));
    steps.extend(holds_from_start.then_some(Step(Acquire, 1)));
    steps.extend((2..others.len() as i64 + 2).map(|child| Step(Create, child)));
    steps.push(Step(Sleep, 1));
    let number = match call {
        Acquire | TryAcquire => {
            steps.push(Step(Release, 1));
            1
        }
        Wait | Signal | Broadcast => {
            steps.push(Step(Acquire, 1));
            1
        }
        Down | TryDown | Up => {
            steps.extend(vec![Step(Up, 0); pick(random, &[0, 1, 1, 2]) * usize::from(call != Up)]);
            0
        }
        Create => {
            let steps = rivalry(random, objects, has_side_lock);
            others.push(Script { priority: pick(random, levels), steps });
            others.len() as i64 + 1
        }
        SetPriority | SetNice => pick(random, levels),
        Sleep => random.i64(1..=2),
        Yield => 0,
        _ => 1,
    };
    steps.extend([Step(Interrupt, 0), Step(call, number)]);
    steps.extend(pick::<&[_]>(
        random,
        &[&[], &[Step(Sleep, 2)], &[Step(set, levels[0])], &[Step(Yield, 0)]],
    ));
    others.insert(0, Script { priority: pick(random, &levels[..3]), steps });
    others
}

/// What a rival does to the objects that the call is working on.
fn rivalry(random: &mut Rng, objects: SyncObjects, has_side_lock: bool) -> Vec<Step> {
    let (verbs, object): (&[&[_]], _) = match objects {
        _ if has_side_lock && one_in(random, 3) => (&[&[Acquire]], 0),
        SyncObjects::Locks => (&[&[Acquire], &[Acquire], &[TryAcquire], &[]], 1),
        SyncObjects::Semaphores => {
            (&[&[Down], &[TryDown], &[Up], &[Up], &[Up, TryDown], &[TryDown, TryDown]], 0)
        }
        SyncObjects::Conditions => (
            &[
                &[Acquire, Signal],
                &[Acquire, Signal, Release],
                &[Acquire, Broadcast],
                &[Acquire, Wait],
                &[TryAcquire, Signal],
            ],
            1,
        ),
    };
    pick(random, verbs).iter().map(|&verb| Step(verb, object)).collect()
}
