//! From a log to a verdict, and from verdicts to a score.
//!
//! Nothing here does I/O or knows a test by name, so a verdict depends on the log alone.

pub mod catalog;
pub mod expectation;
pub mod failure;
pub mod programs;
pub mod rubric;
pub mod score;
pub mod transcript;
pub mod verdict;
