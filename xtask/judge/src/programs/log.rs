//! Reads the log that one run of a program leaves. docs/programs.md gives the format.

use regex::regex;

use super::program::{MAINS_SEMAPHORE, MAX_THREADS, Step, Verb};

const MAX_EVENTS: usize = 100_000;

pub(super) struct Run {
    /// From 1.
    pub program: usize,
    pub place: u32,
    /// The tick count as it began.
    pub start: i64,
    /// `None` if they were the same as the last run's.
    pub events: Option<Vec<Event>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    /// A thread was running, and was about to take a step.
    Step {
        thread: usize,
        reading: Option<Reading>,
        step: Step,
        child_priority: i64,
    },
    /// A thread's try had returned.
    Outcome {
        thread: usize,
        reading: Reading,
        succeeded: bool,
    },
    IdleTick,
    ComputedTick {
        thread: usize,
    },
    TickInsideCall {
        thread: usize,
    },
    /// The handler of the last tick upped a semaphore.
    UpInHandler(usize),
}

/// What the kernel said of the running thread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pub priority: i64,
    /// Only under the advanced scheduler.
    pub statistics: Option<Statistics>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Statistics {
    /// In hundredths.
    pub recent_cpu: i64,
    pub load: i64,
    pub nice: i64,
}

impl Event {
    /// The thread that was running, if that is known.
    pub fn thread(&self) -> Option<usize> {
        match *self {
            Self::Step { thread, .. }
            | Self::Outcome { thread, .. }
            | Self::ComputedTick { thread }
            | Self::TickInsideCall { thread } => Some(thread),
            Self::IdleTick | Self::UpInHandler(_) => None,
        }
    }

    pub fn reading(&self) -> Option<Reading> {
        match *self {
            Self::Step { reading, .. } => reading,
            Self::Outcome { reading, .. } => Some(reading),
            _ => None,
        }
    }

    pub fn is_tick(&self) -> bool {
        matches!(self, Self::IdleTick | Self::ComputedTick { .. } | Self::TickInsideCall { .. })
    }

    pub fn is_tick_inside_call(&self) -> bool {
        matches!(self, Self::TickInsideCall { .. })
    }
}

/// A damaged line is no log at all.
pub(super) fn parse(line: &str) -> Option<Run> {
    let upgraded = compat::logs::upgrade(line);
    let (head, words) = upgraded.as_deref().unwrap_or(line).split_once(':')?;
    let found = regex!(r"^\(\S+\) run ([0-9]+)\.([0-9]+) at ([0-9]{1,9})$").captures(head)?;
    let events = if words == " same" { None } else { Some(parse_words(words)?) };
    Some(Run {
        program: found[1].parse().ok()?,
        place: found[2].parse().ok()?,
        start: found[3].parse().ok()?,
        events,
    })
}

fn parse_words(words: &str) -> Option<Vec<Event>> {
    let (mut events, mut readings, mut thread) = (Vec::new(), Vec::new(), 0);
    for mut word in words.split_ascii_whitespace() {
        if let Some((speaker, rest)) = word.split_once(':') {
            (thread, word) = (speaker.parse().ok().filter(|&id| id < MAX_THREADS)?, rest);
            readings.resize(readings.len().max(thread + 1), None);
        }
        let is_unread = word.ends_with("@?");
        if let Some((rest, reading)) = word.split_once('@') {
            let reading = if is_unread { None } else { Some(parse_reading(reading)?) };
            (*readings.get_mut(thread)?, word) = (reading, rest);
        }
        let reading = readings.get(thread).copied().flatten();
        let (mark, number) = (*word.as_bytes().first()?, word.get(1..)?);
        let (event, times) = match mark {
            b'_' => (Event::IdleTick, number.parse().ok()?),
            b'.' => (Event::ComputedTick { thread }, number.parse().ok()?),
            b'!' => (Event::TickInsideCall { thread }, 1),
            b'^' => (Event::UpInHandler(number.parse().ok().filter(|&n| n <= MAINS_SEMAPHORE)?), 1),
            b'=' => (Event::Outcome { thread, reading: reading?, succeeded: number == "1" }, 1),
            _ => {
                let (number, child_priority) =
                    if mark == b'c' { number.split_once('+')? } else { (number, "0") };
                let step = Step::checked(Verb::from_letter(mark)?, number.parse().ok()?)?;
                let child_priority = child_priority.parse().ok()?;
                let reading = if is_unread { None } else { Some(reading?) };
                (Event::Step { thread, reading, step, child_priority }, 1)
            }
        };
        events.resize(events.len().checked_add(times).filter(|&total| total <= MAX_EVENTS)?, event);
    }
    Some(events)
}

fn parse_reading(text: &str) -> Option<Reading> {
    let mut numbers = text.split(',').map(|number| number.parse::<i32>().ok().map(i64::from));
    let priority = numbers.next()??;
    let statistics = match numbers.next() {
        Some(recent_cpu) => Some(Statistics {
            recent_cpu: recent_cpu?,
            load: numbers.next()??,
            nice: numbers.next()??,
        }),
        None => None,
    };
    Some(Reading { priority, statistics })
}
