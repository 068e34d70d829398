//! Objects to a log that no reading of the assignment allows.
//!
//! This is no scheduler: it has no queues, and cannot say what happens next. It keeps every state of
//! affairs that could lie behind the log so far, and strikes out those that the next event rules out.
//! When none is left, the kernel has broken a rule.

mod arithmetic;
mod calls;
mod donation;
mod merge;
mod objection;
mod search;
mod span;
mod ticks;
mod world;

use super::log::Event;
use super::program::Verb;
use super::{Coverage, Promises};
use objection::{ON_TIME, PROGRESS, TAKE_TURNS, WAKE_ORDER};
use search::{Search, TooManyChoices};
use world::{Inheritance, World};

pub(super) use objection::Objection;

pub(super) struct Auditor {
    promises: Promises,
    /// The first rule about equals that the kernel has broken, and was free to.
    pub liberty: Option<&'static str>,
    pub coverage: Coverage,
    /// What the last run left of the advanced scheduler's numbers, if there has been a run.
    inherited: Option<Inheritance>,
}

enum Trial {
    Allowed(Inheritance),
    /// At the event with this index.
    GaveUp(usize),
    Refuted(Objection),
}

impl Auditor {
    pub fn new(promises: Promises) -> Self {
        Self { promises, liberty: None, coverage: Coverage::default(), inherited: None }
    }

    /// Audits a run that began at tick `start`. Call it for each run of a boot, in order.
    pub fn audit(&mut self, start: i64, events: &[Event]) -> Result<(), Objection> {
        let trial = match self.promises {
            Promises::Adzuki => {
                let inherited = self.inherited.unwrap_or_else(|| Inheritance::at_boot(start));
                follow(World::new(false, start, inherited, events), events)
            }
            Promises::Pintos => self.try_for_pintos(start, events),
        };
        let (audited, result) = match trial {
            Trial::Allowed(inheritance) => (events.len(), Ok(inheritance)),
            Trial::GaveUp(index) => (index, Ok(Inheritance::UNKNOWN)),
            Trial::Refuted(objection) => (objection.event, Err(objection)),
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
    fn try_for_pintos(&mut self, start: i64, events: &[Event]) -> Trial {
        let nice = self.inherited.map_or(Some(0), |inherited| inherited.nice);
        let inherited = Inheritance { nice, ..Inheritance::UNKNOWN };
        let strict = match follow(World::new(false, start, inherited, events), events) {
            Trial::Refuted(objection) => objection,
            other => return other,
        };
        let is_raced = |end: usize| events[..end].iter().any(Event::is_tick_inside_call);
        if [TAKE_TURNS, WAKE_ORDER].contains(&strict.rule) && !is_raced(strict.event) {
            self.liberty.get_or_insert(strict.rule);
        }
        let trial = match follow(World::new(true, start, inherited, events), events) {
            // Pintos does not say that a call takes effect in one step, only that it must not go wrong.
            Trial::Refuted(objection)
                if is_raced(objection.event) && ![PROGRESS, ON_TIME].contains(&objection.rule) =>
            {
                Trial::GaveUp(objection.event)
            }
            other => other,
        };
        match trial {
            Trial::GaveUp(_) if !has_finished(events) => {
                Trial::Refuted(Objection::unfinished(events.len()))
            }
            other => other,
        }
    }
}

fn has_finished(events: &[Event]) -> bool {
    matches!(events.last(), Some(Event::Step { thread: 0, step, .. }) if step.0 == Verb::Exit)
}

fn follow(start: World, events: &[Event]) -> Trial {
    let mut search = Search::new(start);
    for (index, event) in events.iter().enumerate() {
        match search.observe(event) {
            Ok(Ok(())) => {}
            Ok(Err(complaint)) => return Trial::Refuted(complaint.at(index)),
            Err(TooManyChoices) => return Trial::GaveUp(index),
        }
    }
    match has_finished(events) {
        true => Trial::Allowed(search.inheritance()),
        false => Trial::Refuted(Objection::unfinished(events.len())),
    }
}

#[cfg(test)]
mod tests;
