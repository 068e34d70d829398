//! Programs in which a thread does something in mid-turn with no equal ready, and only then meets one.

use fastrand::Rng;

use super::parts::{levels, one_in, pick};
use crate::programs::program::Verb::*;
use crate::programs::program::{Program, Script, Step};

pub(super) fn program(random: &mut Rng) -> Program {
    let levels = levels(random, 3);
    Program::new(scripts(random, [levels[0], levels[1], levels[2]]))
}

/// At this niceness every priority is clamped to 63, so all the threads are equals.
pub(super) fn under_mlfqs(random: &mut Rng) -> Program {
    Program::starting_with(vec![Step(SetNice, -20), Step(Create, 1)], scripts(random, [31; 3]))
}

fn scripts(random: &mut Rng, [lower, own, higher]: [i64; 3]) -> Vec<Script> {
    let rival_waits = random.bool();
    let mut rival = if rival_waits { vec![Step(Down, 1)] } else { Vec::new() };
    rival.push(Step(Compute, random.i64(1..=6)));
    let mut others = vec![Script { priority: own, steps: rival }];
    let mut create = |priority, steps| {
        others.push(Script { priority, steps });
        Step(Create, others.len() as i64 + 1)
    };

    let mut steps = if rival_waits { vec![Step(Create, 2), Step(Yield, 0)] } else { Vec::new() };
    steps.extend(one_in(random, 3).then(|| create(lower, vec![Step(Compute, 2)])));
    for _ in 0..random.usize(1..=2) {
        steps.push(Step(Compute, pick(random, &[1, 2, 3, 3, 4, 5, 7])));
        steps.extend(match random.u8(..12) {
            0..=2 => vec![Step(Yield, 0)],
            3 => vec![Step(Sleep, random.i64(1..=5))],
            4 => vec![Step(UpInHandler, 0), Step(Down, 0)],
            5 => vec![create(lower, vec![Step(Up, 0)]), Step(Down, 0)],
            6 => {
                let signaller = create(lower, vec![Step(Acquire, 0), Step(Signal, 0)]);
                vec![Step(Acquire, 0), signaller, Step(Wait, 0), Step(Release, 0)]
            }
            7 => vec![create(higher, vec![Step(Compute, random.i64(0..=3))])],
            8 => vec![Step(SetPriority, own)],
            9 => vec![Step(Sleep, 0)],
            10 => vec![Step(Up, 0), Step(Down, 0)],
            _ => vec![Step(Acquire, 0), Step(Release, 0)],
        });
    }
    steps.extend(one_in(random, 3).then_some(Step(Compute, 1)));
    steps.push(if rival_waits { Step(Up, 1) } else { Step(Create, 2) });
    steps.push(Step(Compute, 9));
    others.insert(0, Script { priority: own, steps });
    others
}
