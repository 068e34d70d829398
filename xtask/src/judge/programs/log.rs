//! The log that one program leaves.

use super::{OBJECTS, Step, Verb};
use crate::host::text::regex;

pub(super) const MAX_THREADS: usize = 8;
const MAX_EVENTS: usize = 2000;

/// A thread was running, and was about to take a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub thread: usize,
    /// What the kernel said that its priority was.
    pub priority: i64,
    pub tick: u64,
    pub step: Step,
    /// The new thread's priority, if the step creates one.
    pub child_priority: i64,
}

/// Reads a `program N: THREAD,PRIORITY,TICK,STEP ...` line. A damaged one is no log at all.
pub(super) fn parse(line: &str) -> Option<Vec<Event>> {
    let events = &line[regex!(r"^\(\S+\) program [0-9]+:").find(line)?.end()..];
    events.split_whitespace().take(MAX_EVENTS).map(parse_event).collect()
}

fn parse_event(text: &str) -> Option<Event> {
    use Verb::*;
    const VERBS: [Verb; 14] = [
        Create,
        Acquire,
        TryAcquire,
        FailedTry,
        Release,
        Down,
        Up,
        Wait,
        Signal,
        Broadcast,
        SetPriority,
        Yield,
        Sleep,
        Exit,
    ];
    let mut fields = text.split(',');
    let thread = fields.next()?.parse().ok().filter(|&id| id < MAX_THREADS)?;
    let (priority, tick) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let (letter, number) = fields.next()?.split_at_checked(1)?;
    let verb = VERBS.into_iter().find(|&verb| [verb as u8] == letter.as_bytes())?;
    let limit = match verb {
        Create => MAX_THREADS,
        SetPriority | Sleep => 64,
        _ => OBJECTS,
    };
    let step = Step(verb, number.parse().ok().filter(|&number| number < limit)?);
    let child_priority = if verb == Create { fields.next()?.parse().ok()? } else { 0 };
    Some(Event { thread, priority, tick, step, child_priority })
}
