//! Says which rule an event breaks.

use super::interval::Interval;
use super::state::{Object, SchedulerState, TURN_TICKS, ThreadStatus};
use crate::programs::words::{letter, semaphore_name, thread_name};

pub const HIGHEST_RUNS: &str = "the highest ready priority always runs.";
pub const TAKE_TURNS: &str = "equal priorities take turns in FIFO order, and do not preempt.";
pub const TURN_LENGTH: &str = "a turn lasts 4 ticks, and then an equal gets one. A preempted thread \
                               that stays ahead of its equals gets only the rest of its turn.";
pub const WAKE_ORDER: &str = "a waiting thread runs only once it is woken, and a wake-up goes to the \
                              highest priority, FIFO among equals.";
pub const DONATION: &str = "a thread's priority is the highest of its base and the priorities of the \
                            threads waiting on its locks.";
pub const ON_TIME: &str = "a sleeper wakes on the tick that it asked for.";
pub const TRIES: &str = "a try succeeds exactly when the lock is free or the count is positive.";
pub const PROGRESS: &str = "a thread that is ready, woken or due gets to run.";
pub const FORMULA: &str = "priority = 63 - recent_cpu / 4 - 2 * nice, rounded down and clamped, as of the \
                           last fourth tick, or the thread's creation or `set_nice`.";
pub const RECENT_CPU: &str = "recent_cpu is inherited, grows by 1 on each tick of running, and then decays \
                              each second by the new load. It is given in hundredths, rounded to nearest.";
pub const LOAD: &str = "each second, before sleepers wake, load = 59/60 * load + 1/60 * ready. It is given \
                        in hundredths, rounded to nearest.";
pub const NICE: &str = "a thread has the niceness that it last set, or else its creator's.";

#[derive(Debug)]
pub struct Violation {
    /// The index of the first event that cannot be right.
    pub event: usize,
    /// The rule that this event breaks. The blame may lie with another.
    pub rule: &'static str,
    pub blame: Blame,
    /// Who is ready and who is waiting by then, a line for each.
    pub threads: String,
}

#[derive(Debug)]
pub struct Blame {
    pub rule: &'static str,
    pub expected: String,
    pub actual: String,
}

impl Violation {
    pub(super) fn unfinished(event: usize) -> Self {
        let (expected, actual) = ("every thread finishes".into(), "some never did".into());
        Self {
            event,
            rule: PROGRESS,
            blame: Blame { rule: PROGRESS, expected, actual },
            threads: String::new(),
        }
    }
}

/// Why one state cannot lie behind an event.
#[derive(Clone, Copy)]
pub(super) enum Contradiction {
    /// Another thread than this one should have been running. `None` is the idle thread.
    Thread(Option<usize>),
    Number(WrongNumber),
    Outcome {
        thread: usize,
        succeeded: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct WrongNumber {
    pub rule: &'static str,
    pub thread: usize,
    pub what: &'static str,
    pub expected: Interval,
    pub actual: i64,
}

impl Contradiction {
    /// How many of an event's checks the state had passed. What the best of the states fails on is what no allowed history explains.
    pub fn checks_passed(&self) -> usize {
        const NUMBERS: [&str; 5] = [NICE, LOAD, RECENT_CPU, FORMULA, DONATION];
        match self {
            Self::Thread(_) => 0,
            Self::Number(number) => {
                1 + NUMBERS.iter().take_while(|rule| **rule != number.rule).count()
            }
            Self::Outcome { .. } => 1 + NUMBERS.len(),
        }
    }

    /// What the event shows by itself.
    pub fn blame(self, state: &SchedulerState) -> Blame {
        let (rule, expected, actual) = match self {
            Self::Thread(thread) => wrong_thread(state, thread),
            Self::Number(WrongNumber { rule, thread, what, expected, actual }) => {
                let has =
                    |value: Interval| format!("{} runs with {what} {value}", thread_name(thread));
                (rule, has(expected), has(Interval::exactly(actual)))
            }
            Self::Outcome { thread, succeeded } => {
                let gives = |outcome| format!("the try gives {} {outcome}", thread_name(thread));
                (TRIES, gives(!succeeded), gives(succeeded))
            }
        };
        Blame { rule, expected, actual }
    }
}

/// The threads that may be running.
pub(super) fn allowed_to_run(state: &SchedulerState) -> Vec<usize> {
    state.running.map_or_else(|| state.foremost_ready(), |id| vec![id])
}

pub(super) fn with_priority(state: &SchedulerState, id: usize) -> String {
    format!("{} (priority {})", thread_name(id), state.threads[id].priority)
}

fn wrong_thread(state: &SchedulerState, actual: Option<usize>) -> (&'static str, String, String) {
    const SHOWN: usize = 4;
    let (describe, allowed) = (|&id: &usize| with_priority(state, id), allowed_to_run(state));
    let names: Vec<_> = allowed.iter().take(SHOWN).map(describe).collect();
    let names = if names.is_empty() { "no thread".into() } else { names.join(" or ") };
    let expected = format!("{names} runs at tick {}", state.tick);
    let Some(id) = actual else { return (PROGRESS, expected, "the processor went idle".into()) };

    let thread = &state.threads[id];
    let is_equal =
        |&other: &usize| state.threads[other].priority.overlap(thread.priority).is_some();
    let has_had_turn = thread.ready_since.low == state.event_moment && state.is_at_tick;
    let is_mid_turn = state.is_at_tick
        && state.running.is_some_and(|id| state.threads[id].turn.ticks < TURN_TICKS);
    let (rule, who) = match (thread.status, thread.waits_for) {
        (ThreadStatus::AsleepUntil(due), _) => {
            (ON_TIME, format!("{}, asleep until {due},", thread_name(id)))
        }
        (ThreadStatus::Blocked, Some(object)) => {
            (WAKE_ORDER, format!("{}, still waiting for {},", thread_name(id), name_of(object)))
        }
        _ if !allowed.iter().any(is_equal) => (HIGHEST_RUNS, describe(&id)),
        _ if has_had_turn => (TURN_LENGTH, describe(&id)),
        _ if is_mid_turn => (TAKE_TURNS, format!("{}, before that turn was over,", describe(&id))),
        _ => (TAKE_TURNS, describe(&id)),
    };
    (rule, expected, format!("{who} ran"))
}

pub(super) fn name_of(object: Object) -> String {
    match object {
        Object::Lock(number) => format!("lock {}", letter(number)),
        Object::Semaphore(number) => semaphore_name(number),
        Object::Condition(number) => format!("condition {}", letter(number)),
    }
}
