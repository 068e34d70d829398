//! The machine that the grader runs on: its processes, files, terminal and installed tools.
//!
//! Nothing here knows what a course, a kernel or a test is.

pub mod edition;
pub mod files;
pub mod output;
pub mod own_build;
pub mod parallel;
pub mod process;
pub mod programs;
pub mod sandbox;
pub mod scratch;
pub mod setup;
pub mod stop;
pub mod terminal;
pub mod text;
pub mod trial;
mod usage;
