//! Objects to a log that no reading of the assignment allows.
//!
//! This is no scheduler: it has no queues, and cannot say what happens next. It keeps every state of
//! affairs that could lie behind the log so far, and strikes out those that the next event rules out.
//! When none is left, the kernel has broken a rule.

mod arithmetic;
mod calls;
mod design;
mod objection;
mod search;
mod span;
mod ticks;
mod world;

use super::Coverage;
use super::log::Event;
use super::program::Verb;
use design::Design;
use search::{Search, TooManyChoices};
use world::{Inheritance, World};

pub(super) use objection::Objection;

#[derive(Default)]
pub(super) struct Auditor {
    pub coverage: Coverage,
    /// The design that explained the last run, and will most likely explain the next.
    likeliest: Design,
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
    /// Audits a run that began at tick `start`. Call it for each run of a boot, in order.
    pub fn audit(&mut self, start: i64, events: &[Event]) -> Result<(), Objection> {
        let steps = |events: &[Event]| {
            events.iter().filter(|event| matches!(event, Event::Step { .. })).count()
        };
        self.coverage.steps += steps(events);
        let inherited = self.inherited.unwrap_or_else(|| Inheritance::at_boot(start));
        let others = Design::all().filter(|&design| design != self.likeliest);
        let mut furthest: Option<Objection> = None;
        for design in [self.likeliest].into_iter().chain(others) {
            let (audited, inheritance) =
                match follow(World::new(design, start, inherited, events), events) {
                    Trial::Allowed(inheritance) => (events.len(), inheritance),
                    Trial::GaveUp(index) => (index, Inheritance::UNKNOWN),
                    Trial::Refuted(objection) => {
                        furthest = furthest
                            .filter(|other| other.event >= objection.event)
                            .or(Some(objection));
                        continue;
                    }
                };
            self.coverage.audited += steps(&events[..audited]);
            (self.likeliest, self.inherited) = (design, Some(inheritance));
            return Ok(());
        }
        let objection = furthest.expect("there are designs");
        self.coverage.audited += steps(&events[..objection.event]);
        Err(objection)
    }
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
    match events.last() {
        Some(Event::Step { thread: 0, step, .. }) if step.0 == Verb::Exit => {
            Trial::Allowed(search.inheritance())
        }
        _ => Trial::Refuted(Objection::unfinished(events.len())),
    }
}

#[cfg(test)]
mod tests;
