//! Rejects a log that no reading of the assignment allows.
//!
//! This is no scheduler: it has no queues, and cannot say what happens next. It keeps every state
//! that could lie behind the log so far, and strikes out those that the next event rules out.
//! When none is left, the kernel has broken a rule.

mod arithmetic;
mod blame;
mod calls;
mod donation;
mod interval;
mod merge;
mod search;
mod state;
mod ticks;
mod violation;

use state::{Inheritance, SchedulerState};
use violation::{ON_TIME, PROGRESS, TAKE_TURNS, WAKE_ORDER};

use super::log::Event;
use super::program::Verb;
use super::{Coverage, Spec};
use search::{Search, TooManyChoices};

pub(super) use violation::Violation;

const ON_WAKING: &str = "of waiters with the same priority, this kernel does not always wake the one that came first. \
                         Pintos leaves the order of equals free, though the highest priority must be woken first.";
const ON_TURNS: &str = "threads of the same priority do not always run in the order in which they became ready, or one gives way \
                        to an equal before its turn is over. Pintos allows both.";

pub(super) struct Auditor {
    spec: Spec,
    /// The first way in which the kernel has treated equals unusually, and was free to.
    pub remark: Option<&'static str>,
    pub coverage: Coverage,
    /// What the last run left of the advanced scheduler's numbers, if there has been a run.
    inherited: Option<Inheritance>,
}

enum Conclusion {
    Allowed(Inheritance),
    /// At the event with this index.
    GaveUp(usize),
    Refuted(Violation),
}

impl Auditor {
    pub fn new(spec: Spec) -> Self {
        Self { spec, remark: None, coverage: Coverage::default(), inherited: None }
    }

    /// Audits a run that began at tick `start`. Call it for each run of a boot, in order.
    pub fn audit(&mut self, start: i64, events: &[Event]) -> Result<(), Violation> {
        let conclusion = match self.spec {
            Spec::Adzuki => {
                let inherited = self.inherited.unwrap_or_else(|| Inheritance::at_boot(start));
                follow(SchedulerState::new(false, start, inherited, events), events)
            }
            Spec::Pintos => self.try_for_pintos(start, events),
        };
        let (audited, result) = match conclusion {
            Conclusion::Allowed(inheritance) => (events.len(), Ok(inheritance)),
            Conclusion::GaveUp(index) => (index, Ok(Inheritance::UNKNOWN)),
            Conclusion::Refuted(violation) => (violation.event, Err(violation)),
        };
        let steps = |events: &[Event]| {
            events.iter().filter(|event| matches!(event, Event::Step { .. })).count()
        };
        self.coverage.steps += steps(events);
        self.coverage.audited += steps(&events[..audited]);
        self.inherited = Some(result?);
        Ok(())
    }

    /// What our own assignment allows, Pintos's does too, and that leaves far fewer choices to follow.
    fn try_for_pintos(&mut self, start: i64, events: &[Event]) -> Conclusion {
        let nice = self.inherited.map_or(Some(0), |inherited| inherited.nice);
        let inherited = Inheritance { nice, ..Inheritance::UNKNOWN };
        let strict = match follow(SchedulerState::new(false, start, inherited, events), events) {
            Conclusion::Refuted(violation) => violation,
            other => return other,
        };
        let is_raced = |end: usize| events[..end].iter().any(Event::is_tick_inside_call);
        if [TAKE_TURNS, WAKE_ORDER].contains(&strict.rule) && !is_raced(strict.event) {
            self.remark.get_or_insert(if strict.rule == WAKE_ORDER { ON_WAKING } else { ON_TURNS });
        }
        let conclusion = match follow(SchedulerState::new(true, start, inherited, events), events) {
            // Pintos does not say that a call takes effect in one step, only that it must not go wrong.
            Conclusion::Refuted(violation)
                if is_raced(violation.event) && ![PROGRESS, ON_TIME].contains(&violation.rule) =>
            {
                Conclusion::GaveUp(violation.event)
            }
            other => other,
        };
        match conclusion {
            Conclusion::GaveUp(_) if !has_finished(events) => {
                Conclusion::Refuted(Violation::unfinished(events.len()))
            }
            other => other,
        }
    }
}

fn has_finished(events: &[Event]) -> bool {
    matches!(events.last(), Some(Event::Step { thread: 0, step, .. }) if step.0 == Verb::Exit)
}

fn follow(start: SchedulerState, events: &[Event]) -> Conclusion {
    let mut search = Search::new(start);
    for (index, event) in events.iter().enumerate() {
        match search.observe(event) {
            Ok(None) => {}
            Ok(Some((state, contradiction))) => {
                return Conclusion::Refuted(blame::violation(&state, contradiction, events, index));
            }
            Err(TooManyChoices) => return Conclusion::GaveUp(index),
        }
    }
    match has_finished(events) {
        true => Conclusion::Allowed(search.inheritance()),
        false => Conclusion::Refuted(Violation::unfinished(events.len())),
    }
}

#[cfg(test)]
mod tests;
