//! Generated tests: random programs run on the kernel, and their logs are audited.
//!
//! The grader never works out a schedule. It reads the one that the kernel produced, and objects if
//! a step breaks one of the assignment's sentences. See `audit`.

mod audit;
mod generate;
mod log;
mod recount;
pub mod shrink;

use std::fmt;

use crate::judge::failure::{Cause, Failure};

/// How many locks, semaphores and condition variables a program has.
const OBJECTS: usize = 3;

/// What `@programs` asks for.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub count: usize,
    pub seed: u64,
}

impl Batch {
    /// As many as fit on a kernel command line.
    pub const MAX_COUNT: usize = 400;

    /// The same programs every time, unless the run has a seed of its own.
    pub fn generate(self, run_seed: Option<u64>) -> Vec<Program> {
        let seed = run_seed.map_or(self.seed, |seed| self.seed ^ !seed.rotate_left(32));
        let mut random = fastrand::Rng::with_seed(seed);
        (0..self.count).map(|_| generate::program(&mut random)).collect()
    }
}

/// The scripts of threads T1, T2 and so on. Main creates T1.
#[derive(Clone, Debug, PartialEq)]
pub struct Program(Vec<Script>);

#[derive(Clone, Debug, PartialEq)]
struct Script {
    priority: usize,
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Step(Verb, usize);

/// Each is written as its letter, on the kernel's command line and in its log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum Verb {
    Create = b'c',
    Acquire = b'a',
    TryAcquire = b't',
    FailedTry = b'f',
    Release = b'r',
    Down = b'd',
    Up = b'u',
    Wait = b'w',
    Signal = b's',
    Broadcast = b'b',
    SetPriority = b'p',
    Yield = b'y',
    Sleep = b'z',
    Exit = b'x',
}

/// The word that the scenario's interpreter reads.
pub fn encode(programs: &[Program]) -> String {
    let step = |&Step(verb, object): &Step| format!("{}{object}", verb as u8 as char);
    let script = |script: &Script| {
        script.priority.to_string() + &script.steps.iter().map(step).collect::<String>()
    };
    let program = |program: &Program| program.0.iter().map(script).collect::<Vec<_>>().join(",");
    programs.iter().map(program).collect::<Vec<_>>().join("/")
}

/// Audits a run of `count` programs.
pub fn check(count: usize, body: &[&str]) -> Option<Failure> {
    first_failure(count, body).map(|(_, failure)| failure)
}

/// The index of the first program that broke a rule or left no log, and what went wrong.
fn first_failure(count: usize, lines: &[&str]) -> Option<(usize, Failure)> {
    let mut logs = lines.iter().filter_map(|line| log::parse(line));
    (0..count).find_map(|index| {
        let Some(events) = logs.next() else {
            let message = format!("Program {} of {count} left no log.", index + 1);
            return Some((index, Failure::new(Cause::Incomplete, message)));
        };
        let objection = audit::audit(&events).err()?;
        let failure = Failure::new(Cause::WrongOutput, format!("Broken rule: {}", objection.rule));
        Some((index, failure.with_details(recount::recount(&events, &objection))))
    })
}

fn thread_name(id: usize) -> String {
    if id == 0 { "main".into() } else { format!("T{id}") }
}

fn letter(object: usize) -> char {
    (b'A' + object as u8) as char
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self(verb, number) = *self;
        let words = match verb {
            Verb::Create => return write!(out, "create T{number}"),
            Verb::SetPriority => return write!(out, "set priority {number}"),
            Verb::Sleep => return write!(out, "sleep {number}"),
            Verb::Yield => return out.write_str("yield"),
            Verb::Exit => return out.write_str("exit"),
            Verb::Acquire => "acquire lock",
            Verb::TryAcquire => "try-acquire lock",
            Verb::FailedTry => "fail to try-acquire lock",
            Verb::Release => "release lock",
            Verb::Down => "down semaphore",
            Verb::Up => "up semaphore",
            Verb::Wait => "wait on condition",
            Verb::Signal => "signal condition",
            Verb::Broadcast => "broadcast condition",
        };
        write!(out, "{words} {}", letter(number))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (id, script) in (1..).zip(&self.0) {
            let steps: Vec<_> = script.steps.iter().map(Step::to_string).collect();
            let steps = if steps.is_empty() { "exit".into() } else { steps.join("; ") };
            writeln!(out, "  T{id}, priority {}: {steps}", script.priority)?;
        }
        Ok(())
    }
}
