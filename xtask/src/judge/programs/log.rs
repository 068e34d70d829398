//! The log that one program leaves: reading it, and retelling it for a person.

use super::audit::Objection;
use super::{OBJECTS, Step, Verb, thread_name};
use crate::host::text::regex;

pub(super) const MAX_THREADS: usize = 8;
const MAX_EVENTS: usize = 2000;
const SHOWN_STEPS: usize = 25;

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

/// The steps up to an objection, then what should have come next and what did.
pub(super) fn recount(events: &[Event], objection: &Objection) -> String {
    let first = objection.event.saturating_sub(SHOWN_STEPS);
    let mut text = String::from("step  tick  thread  priority\n");
    for (index, event) in events.iter().enumerate().take(objection.event).skip(first) {
        let Event { thread, priority, tick, step, child_priority } = *event;
        let (number, name) = (index + 1, thread_name(thread));
        text += &format!("{number:>4}  {tick:>4}  {name:<6}  {priority:>8}  {step}");
        if step.0 == Verb::Create {
            text += &format!(" at priority {child_priority}");
        }
        text.push('\n');
    }
    text + &format!(
        "- Expected next: {}.\n+ What happened: {}.\n",
        objection.expected, objection.actual
    )
}
