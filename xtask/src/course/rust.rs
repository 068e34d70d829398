//! An Adzuki workspace, whose kernel is written in Rust.

pub mod build;
pub mod handout;
pub mod mutant;
mod settings;
pub mod toolchain;
mod workspace;

pub use workspace::{Workspace, kernel_sources};
