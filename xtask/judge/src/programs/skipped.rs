//! The steps of a program that its threads have passed over, such as releasing a lock that they did not hold.

use super::log::{self, Event};
use super::program::{Program, Step, Verb};
use super::words::thread_name;

impl Program {
    /// A line for each, by the first run in `log`.
    pub fn skipped_steps(&self, log: &str) -> Vec<String> {
        let Some(events) = log.lines().find_map(|line| log::parse(line)?.events) else {
            return Vec::new();
        };
        let mut lines = Vec::new();
        for (id, script) in self.0.iter().enumerate() {
            let taken = events.iter().filter_map(|event| match *event {
                Event::Step { thread, step, .. } if thread == id => Some(step),
                _ => None,
            });
            let mut taken = taken.peekable();
            if taken.peek().is_none() {
                lines.push(format!("{}: all of them, since no thread creates it", thread_name(id)));
                continue;
            }
            for &step in script.steps.iter().filter(|step| step.0 != Verb::Interrupt) {
                let is_it = |other: &Step| {
                    *other == step || (step.0, other.0) == (Verb::SleepUntil, Verb::Sleep)
                };
                if taken.next_if(is_it).is_none() && step.0 != Verb::Exit {
                    lines.push(format!("{}: {step}", thread_name(id)));
                }
            }
        }
        lines
    }
}
