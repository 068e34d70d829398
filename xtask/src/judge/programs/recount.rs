//! Retells a log for a person.

use super::audit::Objection;
use super::log::Event;
use super::{Verb, thread_name};

const SHOWN_STEPS: usize = 25;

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
