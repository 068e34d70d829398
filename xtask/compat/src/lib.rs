//! What the grader needs only in order to serve earlier releases.
//!
//! These describe what was released, so they never change with today's formats.

#![forbid(unsafe_code)]

pub mod checkouts;
pub mod handouts;
pub mod logs;
pub mod results;
