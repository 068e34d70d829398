//! The grader's own code in a C kernel: a paced clock, a disk controller, an interpreter, and a BIOS.
//!
//! Each hook is a header that is compiled in front of one of the tree's files, which stays as it is.
//! They are in this crate's `hooks` folder.

pub mod bios;
pub mod fit;
pub mod headers;
pub mod state;
pub mod variant;
