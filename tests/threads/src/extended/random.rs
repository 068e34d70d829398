//! Runs the programs that the grader generates, and logs each step. The grader audits the log.
//!
//! Ticks fall only where the log says so: while the processor is idle, while a thread computes, and
//! at a chosen place inside a call. docs/programs.md describes the programs and their logs.
//!
//! No program can deadlock. A step that could, or that breaks the API's rules, is skipped, and when
//! nothing else can happen, main rescues the threads that wait for an up or a signal.

mod clock;
mod journal;
mod player;
mod program;

use alloc::boxed::Box;
use alloc::string::String;

use crate::harness::prelude::*;
use player::Player;
use program::{Objects, Program};

/// More than any call of a reasonable kernel has.
const MAX_PLACES: u32 = 120;

pub(crate) fn run() {
    examiner().tick_only_when_idle();
    let programs: Vec<_> = crate::harness::input()
        .split('/')
        .inspect(|_| examiner().note_progress())
        .map(Program::parse)
        .collect();
    let objects = Box::leak(Box::new(Objects::for_all(&programs)));
    clock::start(objects);
    for (number, program) in (1..).zip(&*programs.leak()) {
        match program.tick_place() {
            Some(0) => sweep(number, program, objects),
            place => drop(run_once(number, program, objects, place.unwrap_or(0), "")),
        }
    }
}

/// Runs a program once for each place in its marked call.
fn sweep(number: u32, program: &'static Program, objects: &'static Objects) {
    let mut previous = String::new();
    for place in 1..=MAX_PLACES {
        previous = run_once(number, program, objects, place, &previous);
        if !previous.contains('!') {
            break;
        }
    }
}

/// Returns the log, and prints it unless it is the same as `previous`.
fn run_once(
    number: u32,
    program: &'static Program,
    objects: &'static Objects,
    place: u32,
    previous: &str,
) -> String {
    journal::begin(number, place, program.scripts.len());
    Player::main(program, objects, place).supervise();
    examiner().cancel_tick();
    objects.empty_semaphores();
    journal::end(previous)
}
