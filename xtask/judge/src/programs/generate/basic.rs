//! Small programs in which no time passes while a thread runs. Older checkouts can run only these.

use fastrand::Rng;

use crate::programs::program::{Program, Script, Step, Verb};

const OBJECTS: i64 = 3;

pub(super) fn program(random: &mut Rng) -> Program {
    if random.u8(0..5) == 0 { crowd(random) } else { medley(random) }
}

/// Threads that all end up waiting for one object, some holding a lock that others want.
fn crowd(random: &mut Rng) -> Program {
    const LAST: i64 = OBJECTS - 1;
    let (acquire, wait) = (Step(Verb::Acquire, LAST), Step(Verb::Wait, LAST));
    let (mut first, goal) = match random.u8(0..3) {
        0 => (vec![acquire], vec![acquire]),
        1 => (vec![], vec![acquire, wait]),
        _ => (vec![], vec![Step(Verb::Down, 0)]),
    };
    let (mut scripts, mut priority) = (Vec::new(), 10);
    for child in 2..=random.i64(4..=6) {
        priority += 5 * random.i64(0..=2);
        let side_lock = random.bool().then(|| Step(Verb::Acquire, random.i64(0..LAST)));
        scripts
            .push(Script { priority, steps: side_lock.into_iter().chain(goal.clone()).collect() });
        first.push(Step(Verb::Create, child));
    }
    if goal.contains(&wait) && random.bool() {
        first.extend([Step(Verb::SetPriority, 60), acquire, Step(Verb::Broadcast, LAST)]);
    }
    scripts.insert(0, Script { priority: 5, steps: first });
    Program::new(scripts)
}

/// Threads that each do a few things at random.
fn medley(random: &mut Rng) -> Program {
    let threads = random.usize(3..=6);
    // Each program leans on a few features, so that its threads meet on the same objects.
    let style = Style {
        objects: random.i64(1..=OBJECTS),
        levels: random.choice([2, 4, 10, 10]).unwrap_or(10),
        semaphores: random.u8(0..3) == 0,
        conditions: random.u8(0..3) == 0,
    };
    let mut priorities: Vec<_> = (0..threads).map(|_| style.priority(random)).collect();
    if random.u8(0..4) > 0 {
        // Children that outrank their parents run at once, and so find their locks taken.
        priorities.sort_unstable();
    }
    let script = |priority| Script { priority, steps: style.steps(random) };
    let mut scripts: Vec<_> = priorities.into_iter().map(script).collect();

    for child in 2..=threads {
        let parent = if random.bool() { 0 } else { random.usize(0..child - 1) };
        let steps = &mut scripts[parent].steps;
        let is_create = |step: &Step| step.0 == Verb::Create;
        let earliest = steps.iter().rposition(is_create).map_or(1, |place| place + 1);
        let place = random.usize(earliest..=earliest + 1).min(steps.len());
        steps.insert(place, Step(Verb::Create, child as i64));
    }
    Program::new(scripts)
}

struct Style {
    objects: i64,
    /// How many different priorities there are. Few make for ties.
    levels: i64,
    semaphores: bool,
    conditions: bool,
}

impl Style {
    fn priority(&self, random: &mut Rng) -> i64 {
        10 + 5 * random.i64(0..self.levels)
    }

    fn steps(&self, random: &mut Rng) -> Vec<Step> {
        let length = random.usize(2..=6);
        let (mut steps, mut held) = (Vec::new(), Vec::<i64>::new());
        while steps.len() < length {
            let object = random.i64(0..self.objects);
            let newest = held.last().copied();
            let may_lock = newest.is_none_or(|newest| newest < object);
            steps.push(match (random.u8(0..24), newest) {
                (roll @ 0..=8, _) if may_lock => {
                    held.push(object);
                    Step(if roll == 0 { Verb::TryAcquire } else { Verb::Acquire }, object)
                }
                (9..=10, Some(_)) => Step(Verb::Release, held.remove(random.usize(0..held.len()))),
                (11..=12, _) => Step(Verb::SetPriority, self.priority(random)),
                (13, _) => Step(Verb::Sleep, random.i64(1..=2)),
                (14, _) if random.bool() => Step(Verb::Yield, 0),
                (15..=17, _) if self.semaphores => Step(Verb::Down, 0),
                (18, _) if self.semaphores => Step(Verb::Up, 0),
                (19..=21, Some(lock)) if self.conditions => Step(Verb::Wait, lock),
                (22, Some(lock)) if self.conditions => Step(Verb::Signal, lock),
                (23, Some(lock)) if self.conditions => Step(Verb::Broadcast, lock),
                _ => continue,
            });
        }
        steps
    }
}
