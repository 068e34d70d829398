//! The Rust that builds a kernel.

pub mod toolchain;
pub mod tools;
