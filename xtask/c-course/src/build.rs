//! Building a tree's kernel and programs.

pub mod binaries;
pub mod compile_commands;
pub mod control;
pub mod errors;
pub mod flags;
pub mod interpreter;
pub mod loader;
pub mod make;
pub mod own_programs;
pub mod probe;
pub mod toolchain;
pub mod warnings;
