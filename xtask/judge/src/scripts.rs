//! Scripts of system calls: the extended tests of projects 2 to 4.
//!
//! A script is compiled for a small user program, which runs it and reports what each step gave. A written
//! script says itself what its steps may give, and a generated one is judged by a model of the assignment.
//! docs/scripts.md describes the language.

mod code;
mod compile;
mod executable;
mod generate;
mod measure;
mod model;
mod plan;
mod reports;
mod script;
pub mod shrink;
mod written;

pub use code::{CALLS, INTERPRETER};
pub use plan::{BootPlan, Part, Plan, ScriptTest, Source};
pub use script::Script;
pub(crate) use script::{Problem, number};

#[cfg(test)]
mod tests;
