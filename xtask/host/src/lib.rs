//! The machine that the grader runs on: its files, its processes and the sandbox.
//!
//! Nothing here knows what a course, a kernel or a test is.

#![forbid(unsafe_code)]

pub mod digest;
pub mod encoding;
pub mod file_set;
pub mod files;
pub mod output;
pub mod parallel;
pub mod process;
pub mod sandbox;
pub mod sandbox_trial;
pub mod scratch;
pub mod text_file;
mod usage;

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
