//! Stands for `walls.rs` on systems other than Linux, and in a build that cannot grade.

use anyhow::{Result, bail};

use super::cell::Cell;

pub fn raise(_: &Cell) -> Result<()> {
    bail!("it needs Linux")
}

pub fn close_inherited_files() {}

pub fn group_of(_process: u32) -> Option<u32> {
    None
}

pub fn name_of_call(number: i64) -> String {
    number.to_string()
}
