//! Retells a log for a person.

use super::audit::Violation;
use super::log::{Event, Reading};
use super::program::Verb;
use super::words::{semaphore_name, thread_name};
use crate::failure::{Cause, Failure};

const SHOWN_ROWS: usize = 25;

/// The rule that was broken, the events up to then, what should have come next and what did.
pub(super) fn failure(start: i64, events: &[Event], violation: &Violation) -> Failure {
    let before = &events[..violation.event];
    let (mut rows, mut tick) = (Vec::new(), start);
    for same in before.chunk_by(|a, b| a == b && a.is_tick()) {
        let event = same[0];
        tick += if event.is_tick() { same.len() as i64 } else { 0 };
        let name = event.thread().map_or(String::new(), thread_name);
        rows.push(format!(
            "{tick:>5}  {name:<6}  {}  {}\n",
            numbers(event.reading(), before),
            describe(event, same.len())
        ));
    }
    let statistics = if has_statistics(before) { "  nice  recent_cpu   load" } else { "" };
    let table = rows[rows.len().saturating_sub(SHOWN_ROWS)..].concat();
    let Violation { blame, threads, .. } = violation;
    let threads = if threads.is_empty() {
        String::new()
    } else {
        format!("By the rules, at that point:\n{threads}")
    };
    Failure::new(Cause::WrongOutput, format!("Broken rule: {}", blame.rule)).with_details(format!(
        " tick  thread  priority{statistics}\n{table}{threads}- Expected next: {}.\n+ What happened: {}.\n",
        blame.expected, blame.actual
    ))
}

fn has_statistics(events: &[Event]) -> bool {
    events.first().and_then(Event::reading).is_some_and(|reading| reading.statistics.is_some())
}

fn numbers(reading: Option<Reading>, events: &[Event]) -> String {
    let Some(Reading { priority, statistics }) = reading else {
        return " ".repeat(if has_statistics(events) { 33 } else { 8 });
    };
    let statistics = statistics.map_or(String::new(), |numbers| {
        let [recent_cpu, load] =
            [numbers.recent_cpu, numbers.load].map(|value| value as f64 / 100.0);
        format!("  {:>4}  {recent_cpu:>10.2}  {load:>5.2}", numbers.nice)
    });
    format!("{priority:>8}{statistics}")
}

fn describe(event: Event, times: usize) -> String {
    let ticks = if times == 1 { "a tick".into() } else { format!("{times} ticks") };
    match event {
        Event::Step { step, child_priority, .. } if step.0 == Verb::Create => {
            format!("{step} at priority {child_priority}")
        }
        Event::Step { step, .. } => step.to_string(),
        Event::Outcome { succeeded: true, .. } => "(that succeeds)".into(),
        Event::Outcome { succeeded: false, .. } => "(that fails)".into(),
        Event::IdleTick => format!("({ticks}, idle)"),
        Event::ComputedTick { .. } => format!("({ticks})"),
        Event::TickInsideCall { .. } => "(a tick, inside that call)".into(),
        Event::UpInHandler(semaphore) => format!("(the handler ups {})", semaphore_name(semaphore)),
    }
}
