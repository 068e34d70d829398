//! Building a tree's kernel and programs.

pub mod binaries;
pub mod control;
pub mod flags;
pub mod interpreter;
pub mod loader;
pub mod make;
pub mod probe;
pub mod toolchain;
