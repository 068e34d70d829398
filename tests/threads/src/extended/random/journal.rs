//! The log of one run of a program. It is printed at the end, on one line.

use alloc::string::String;
use core::fmt::{self, Write};

use machine::{IrqCell, interrupts};

use super::program::Step;
use crate::harness::prelude::*;

pub(super) fn begin(program: u32, place: u32, threads: usize) {
    with(|journal| {
        (journal.program, journal.place, journal.start) = (program, place, timer::ticks());
        journal.speaker = usize::MAX;
        journal.readings.clear();
        journal.readings.resize(threads, None);
    });
}

/// Returns the log, and prints it unless it is the same as `previous`.
pub(super) fn end(previous: &str) -> String {
    let (log, program, place, start) = with(|journal| {
        journal.write_ticks();
        (core::mem::take(&mut journal.text), journal.program, journal.place, journal.start)
    });
    // The advanced scheduler's numbers carry over, so the audit needs every run.
    let shown = if log == previous && !crate::harness::is_mlfqs() { " same" } else { &log };
    msg!("run {program}.{place} at {start}:{shown}");
    log
}

/// A thread is about to take a step.
pub(super) fn step(thread: usize, Step(verb, number): Step, child_priority: Option<i32>) {
    match child_priority {
        Some(priority) => observed(thread, format_args!("c{number}+{priority}")),
        None => observed(thread, format_args!("{}{number}", char::from(verb))),
    }
}

/// A thread's try has returned.
pub(super) fn outcome(thread: usize, succeeded: bool) {
    observed(thread, format_args!("={}", u8::from(succeeded)));
}

pub(super) fn up_in_handler(semaphore: usize) {
    with(|journal| journal.write(format_args!(" ^{semaphore}")));
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tick {
    Idle,
    Computing(usize),
    InsideCall(usize),
}

pub(super) fn tick(tick: Tick) {
    with(|journal| {
        if journal.last_tick != tick {
            journal.write_ticks();
        }
        (journal.last_tick, journal.ticks) = (tick, journal.ticks + 1);
    });
}

/// What the kernel says of the running thread: its priority, then `recent_cpu`, the load and its nice.
type Reading = (i32, Option<[i32; 3]>);

struct Journal {
    program: u32,
    place: u32,
    start: Ticks,
    text: String,
    /// The thread that the last word was about.
    speaker: usize,
    /// Each thread's last reading. Only changes are written.
    readings: Vec<Option<Reading>>,
    /// Ticks of one kind that have yet to be written.
    last_tick: Tick,
    ticks: u32,
}

static JOURNAL: IrqCell<Journal> = IrqCell::new(Journal {
    program: 0,
    place: 0,
    start: 0,
    text: String::new(),
    speaker: 0,
    readings: Vec::new(),
    last_tick: Tick::Idle,
    ticks: 0,
});

fn with<R>(work: impl FnOnce(&mut Journal) -> R) -> R {
    interrupts::without(|off| work(&mut JOURNAL.borrow_mut(off)))
}

fn observed(thread: usize, word: fmt::Arguments) {
    examiner().note_progress();
    let statistics = || [thread::recent_cpu(), thread::load_avg(), thread::nice()];
    let reading = (thread::priority(), crate::harness::is_mlfqs().then(statistics));
    with(|journal| {
        journal.write_ticks();
        journal.begin_word(thread);
        journal.write(word);
        if journal.readings[thread].replace(reading) != Some(reading) {
            journal.write(format_args!("@{}", reading.0));
            reading.1.iter().flatten().for_each(|number| journal.write(format_args!(",{number}")));
        }
    });
}

impl Journal {
    fn write(&mut self, text: fmt::Arguments) {
        self.write_ticks();
        self.text.write_fmt(text).expect("a string takes any text");
    }

    fn begin_word(&mut self, thread: usize) {
        self.text.push(' ');
        if core::mem::replace(&mut self.speaker, thread) != thread {
            self.write(format_args!("{thread}:"));
        }
    }

    fn write_ticks(&mut self) {
        let count = core::mem::take(&mut self.ticks);
        match self.last_tick {
            _ if count == 0 => {}
            Tick::Idle => self.write(format_args!(" _{count}")),
            Tick::Computing(thread) => {
                self.begin_word(thread);
                self.write(format_args!(".{count}"));
            }
            Tick::InsideCall(thread) => {
                self.begin_word(thread);
                self.text.push('!');
            }
        }
    }
}
