//! A class: finding each student's work, grading it, and the summaries of the results.

mod archive;
mod attempts;
mod classroom;
pub mod deadlines;
pub mod download;
pub mod entry;
pub mod folder;
mod gradebook;
pub mod grader;
mod gradescope;
pub mod history;
mod import;
mod matching;
pub mod names;
mod page;
mod platform;
pub mod record;
pub mod regrade;
pub mod roster;
pub mod rows;
mod sheet;
pub mod summary;
pub mod unpack;
