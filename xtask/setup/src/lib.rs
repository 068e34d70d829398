//! The tools that the grader needs, and installing those that are missing.
//!
//! A handout's first run starts here, so this crate has few and small dependencies.

#![forbid(unsafe_code)]

pub mod first_run;
mod own_build;
mod plan;
pub mod programs;
pub mod rust;
mod tool;

pub use plan::{Plan, is_installed};

pub use tool::{Program, Qemu, Tool, require};
