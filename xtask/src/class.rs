//! A class: finding each student's work, grading it, and the summaries of the results.

mod archive;
pub mod download;
pub mod entry;
mod gradebook;
pub mod grader;
mod gradescope;
mod matching;
pub mod names;
mod page;
mod platform;
pub mod record;
pub mod roster;
pub mod rows;
mod sheet;
pub mod summary;
pub mod unpack;
