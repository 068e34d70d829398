//! A program as the grader sends it, and the objects that it works on.

use core::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

use crate::harness::prelude::*;

/// A letter and a number.
#[derive(Clone, Copy)]
pub(super) struct Step(pub u8, pub i64);

pub(super) struct Script {
    pub priority: i32,
    pub steps: Vec<Step>,
    pub is_started: AtomicBool,
    /// The step that the thread is taking, for main to see.
    verb: AtomicU8,
    object: AtomicUsize,
}

pub(super) struct Program {
    /// Main's comes first.
    pub scripts: Vec<Script>,
    pub living: Counter,
}

/// The semaphore that main waits on while the others run.
pub(super) const MAINS_SEMAPHORE: usize = 3;

/// Every program uses the same ones, since a scenario's objects are never freed.
pub(super) struct Objects {
    pub locks: Vec<Lock>,
    /// Each goes with the lock of the same number.
    pub conditions: Vec<Condvar>,
    pub semaphores: [Semaphore; 4],
}

impl Program {
    pub fn parse(text: &str) -> Self {
        let (main, others) = match text.strip_prefix('m') {
            Some(rest) => rest.split_once(',').expect("threads after main"),
            None => ("p0c1", text),
        };
        let scripts = [main].into_iter().chain(others.split(',')).map(Script::parse).collect();
        Self { scripts, living: Counter::new() }
    }

    /// The place for a tick inside the marked call, where 0 means each in turn.
    pub fn tick_place(&self) -> Option<u32> {
        self.steps().find(|step| step.0 == b'i').map(|step| step.1 as u32)
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.scripts.iter().flat_map(|script| &script.steps)
    }
}

impl Script {
    fn parse(text: &str) -> Self {
        let is_verb = |character: char| character.is_ascii_lowercase();
        let mut numbers = text.split(is_verb).map(|digits| digits.parse().unwrap_or(0));
        let priority = numbers.next().unwrap_or(0) as i32;
        let verbs = text.bytes().filter(u8::is_ascii_lowercase);
        let steps = verbs.zip(numbers).map(|(verb, number)| Step(verb, number)).collect();
        Self { priority, steps, is_started: false.into(), verb: 0.into(), object: 0.into() }
    }

    pub fn set_current(&self, Step(verb, object): Step) {
        self.verb.store(verb, Relaxed);
        self.object.store(object as usize, Relaxed);
    }

    pub fn current(&self) -> Step {
        Step(self.verb.load(Relaxed), self.object.load(Relaxed) as i64)
    }
}

impl Objects {
    pub fn for_all(programs: &[Program]) -> Self {
        let on_locks =
            programs.iter().flat_map(Program::steps).filter(|step| b"atrwsb".contains(&step.0));
        let numbers = 0..=on_locks.map(|step| step.1).max().unwrap_or(0);
        Self {
            locks: numbers.clone().map(|number| Lock::new(&format!("lock {number}"))).collect(),
            conditions: numbers
                .map(|number| Condvar::new(&format!("condition {number}")))
                .collect(),
            semaphores: ["semaphore 0", "semaphore 1", "semaphore 2", "main's semaphore"]
                .map(|name| Semaphore::new(name, 0)),
        }
    }

    pub fn empty_semaphores(&self) {
        for semaphore in self.semaphores {
            if (0..10_000).all(|_| semaphore.try_down()) {
                fail!("try-down never fails, though the count must have reached 0");
            }
        }
    }
}
