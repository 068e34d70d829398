//! Which assignment a kernel was written to. docs/c-extended.md gives the differences.

use super::program::{Program, Step, Verb};

/// Pintos's own tests have no more threads than this, so a kernel may have room for few more.
const PINTOS_THREADS: i64 = 56;
/// The threads in priority-donate-chain.
const PINTOS_CHAIN: i64 = 8;
/// Far from where a sum of ticks could overflow.
const PINTOS_SLEEP: i64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spec {
    Adzuki,
    Pintos,
}

impl Spec {
    /// How many threads a program may have, if it would like `wanted`.
    pub(super) fn crowd(self, wanted: i64) -> i64 {
        if self == Self::Pintos { wanted.min(PINTOS_THREADS) } else { wanted }
    }

    /// The same, for the locks in a chain of donations.
    pub(super) fn chain(self, wanted: i64) -> i64 {
        if self == Self::Pintos { wanted.min(PINTOS_CHAIN - 1) } else { wanted }
    }

    /// Takes out the steps whose effect is not promised.
    pub(super) fn restrict(self, mut program: Program) -> Program {
        use Verb::*;
        if self == Self::Adzuki {
            return program;
        }
        let mut steps = program.0.iter().flat_map(|script| &script.steps);
        let is_for_mlfqs = steps.any(|step| step.0 == SetNice);
        for script in &mut program.0 {
            script.steps.retain_mut(|Step(verb, number)| match verb {
                Sleep => {
                    *number = PINTOS_SLEEP.min(*number);
                    *number > 0
                }
                Acquire | TryAcquire | Release | Wait | Signal | Broadcast => !is_for_mlfqs,
                FailToCreate => false,
                _ => true,
            });
        }
        program
    }
}
