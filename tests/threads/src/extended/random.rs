//! Runs the programs that the grader generates, and logs each step. The grader audits the log.
//!
//! The input is programs joined by `/`. A program is threads joined by `,`, numbered from 1. A
//! thread is its priority followed by steps, each a letter and a number, as in `32a0c2r0,40a0`.
//!
//! No program can deadlock. A step that could, or that breaks the API's rules, is skipped, and main,
//! the lowest of all, rescues threads that wait for an up or a signal that nobody will send.

use alloc::boxed::Box;
use alloc::string::String;

use crate::harness::prelude::*;

const OBJECTS: usize = 3;
const MAX_RESCUES: usize = 200;

#[derive(Clone, Copy)]
struct Step(char, usize);

struct Script {
    priority: i32,
    steps: Vec<Step>,
    started: Counter,
    /// The semaphore that the thread is downing, or the condition that it is waiting on, plus one.
    downing: Counter,
    waiting: Counter,
}

struct Program {
    scripts: Vec<Script>,
    locks: [Lock; OBJECTS],
    semaphores: [Semaphore; OBJECTS],
    /// Each goes with the lock of the same number.
    conditions: [Condvar; OBJECTS],
    living: Counter,
    start: Ticks,
    log: Log<Event>,
}

#[derive(Clone, Copy)]
struct Event {
    thread: usize,
    priority: i32,
    time: Ticks,
    step: Step,
}

pub(crate) fn run() {
    // No tick ever interrupts a thread, so time slices play no part in the order.
    examiner().tick_only_when_idle();
    thread::set_priority(0);
    for (number, text) in (1..).zip(crate::harness::input().split('/')) {
        let program: &Program = Box::leak(Box::new(Program::parse(text)));
        let finished = program.supervise();
        let events: String = program.log.take().iter().map(|e| program.describe(e)).collect();
        msg!("program {number}:{events}");
        if !finished {
            msg!("The threads of program {number} never finished.");
            return;
        }
    }
}

impl Program {
    fn parse(text: &str) -> Self {
        Self {
            scripts: text.split(',').map(Script::parse).collect(),
            locks: ["lock A", "lock B", "lock C"].map(Lock::new),
            semaphores: ["sema A", "sema B", "sema C"].map(|name| Semaphore::new(name, 0)),
            conditions: ["cond A", "cond B", "cond C"].map(Condvar::new),
            living: Counter::new(),
            start: timer::ticks(),
            log: Log::new(),
        }
    }

    /// Main's part, as thread 0. Returns whether every thread finished.
    fn supervise(&'static self) -> bool {
        let mut main = Runner { program: self, id: 0, held: [false; OBJECTS] };
        main.take(Step('c', 1));
        for _ in 0..MAX_RESCUES {
            if self.living.get() == 0 {
                main.note(Step('x', 0));
                return true;
            }
            if !self.scripts.iter().any(|script| main.rescue(script)) {
                main.take(Step('z', 1));
            }
        }
        false
    }

    fn describe(&self, event: &Event) -> String {
        let Event { thread, priority, time, step: Step(verb, object) } = *event;
        let text = format!(" {thread},{priority},{time},{verb}{object}");
        match verb {
            'c' => format!("{text},{}", self.scripts[object - 1].priority),
            _ => text,
        }
    }
}

impl Script {
    fn parse(text: &str) -> Self {
        let is_verb = |character: char| character.is_ascii_lowercase();
        let mut numbers = text.split(is_verb).map(|digits| digits.parse().expect("a number"));
        let priority = numbers.next().expect("a priority") as i32;
        let verbs = text.chars().filter(|&character| is_verb(character));
        let steps = verbs.zip(numbers).map(|(verb, object)| Step(verb, object)).collect();
        let [started, downing, waiting] = [(); 3].map(|()| Counter::new());
        Self { priority, steps, started, downing, waiting }
    }
}

struct Runner {
    program: &'static Program,
    id: usize,
    held: [bool; OBJECTS],
}

impl Runner {
    fn play(mut self, script: &Script) {
        for &step @ Step(verb, object) in &script.steps {
            script.downing.set(if verb == 'd' { object as i32 + 1 } else { 0 });
            script.waiting.set(if verb == 'w' { object as i32 + 1 } else { 0 });
            self.take(step);
        }
        script.downing.set(0);
        script.waiting.set(0);
        (0..OBJECTS).for_each(|lock| self.take(Step('r', lock)));
        self.note(Step('x', 0));
        self.program.living.add(-1);
    }

    fn rescue(&mut self, script: &Script) -> bool {
        if let Ok(semaphore) = usize::try_from(script.downing.get() - 1) {
            self.take(Step('u', semaphore));
            return true;
        }
        let Ok(lock) = usize::try_from(script.waiting.get() - 1) else { return false };
        self.take(Step('t', lock));
        let got_lock = self.held[lock];
        self.take(Step('s', lock));
        self.take(Step('r', lock));
        got_lock
    }

    /// Locks are awaited in rising order only, so no cycle can form.
    fn may_take(&self, Step(verb, object): Step) -> bool {
        match verb {
            'a' => !self.held[object..].contains(&true),
            't' => !self.held[object],
            'r' | 's' | 'b' => self.held[object],
            'w' => self.held[object] && !self.held[object + 1..].contains(&true),
            'c' => self.program.scripts.get(object - 1).is_some_and(|s| s.started.get() == 0),
            _ => true,
        }
    }

    fn take(&mut self, step @ Step(verb, object): Step) {
        if !self.may_take(step) {
            return;
        }
        let program = self.program;
        if verb == 't' {
            self.held[object] = program.locks[object].try_acquire();
            return self.note(Step(if self.held[object] { 't' } else { 'f' }, object));
        }
        self.note(step);
        match verb {
            'a' => program.locks[object].acquire(),
            'r' => program.locks[object].release(),
            'd' => program.semaphores[object].down(),
            'u' => program.semaphores[object].up(),
            'w' => program.conditions[object].wait(program.locks[object]),
            's' => program.conditions[object].signal(program.locks[object]),
            'b' => program.conditions[object].broadcast(program.locks[object]),
            'c' => self.create(object),
            'p' => thread::set_priority(object as i32),
            'y' => thread::yield_now(),
            'z' => timer::sleep(object as Ticks),
            _ => fail!("the input has an unknown step `{verb}`"),
        }
        if let 'a' | 'r' = verb {
            self.held[object] = verb == 'a';
        }
    }

    fn create(&self, id: usize) {
        let script = &self.program.scripts[id - 1];
        script.started.set(1);
        self.program.living.add(1);
        let child = Runner { program: self.program, id, held: [false; OBJECTS] };
        thread::spawn(&format!("T{id}"), script.priority, move || child.play(script));
    }

    fn note(&self, step: Step) {
        let time = timer::ticks() - self.program.start;
        self.program.log.push(Event { thread: self.id, priority: thread::priority(), time, step });
    }
}
