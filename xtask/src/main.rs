//! Adzuki's grader. docs/architecture.md is the map.

#![forbid(unsafe_code)]
// A handout's build leaves out the users of some code. The default build is checked for it.
#![cfg_attr(not(feature = "full"), allow(dead_code, unused_imports))]

#[cfg(feature = "grade")]
mod class;
mod cli;
mod course;
mod emulator;
mod host;
mod judge;
mod report;

use std::process::ExitCode;

use cli::{Cli, Exit};
use host::edition::{self, NeedsFullGrader};
use host::terminal::{self, note};
use host::{process, text};

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == process::LAUNCH) {
        if let Err(error) = process::launch(arguments) {
            note!("error: {error:#}");
        }
        return ExitCode::from(process::COULD_NOT_START as u8);
    }

    let mut result = Cli::read().and_then(Cli::run);
    if result.as_ref().is_err_and(|error| error.is::<NeedsFullGrader>()) {
        result = edition::hand_over().map(|()| Exit::Broken);
    }
    let result = result.and_then(|exit| terminal::check_all_written().map(|()| exit));
    if let Some(signal) = host::stop::stop_signal() {
        return ExitCode::from(128 + signal as u8);
    }
    let exit = result.unwrap_or_else(|error| {
        note!("error: {}", text::printable(&format!("{error:#}")));
        Exit::Broken
    });
    ExitCode::from(exit as u8)
}

/// The same cases on every run.
#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(27);
    proptest::test_runner::Config {
        cases: 200,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
