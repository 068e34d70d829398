//! Stands for `linux.rs` on other systems.

use anyhow::{Result, bail};

use super::policy::Policy;

pub fn enforce(_: &Policy) -> Result<()> {
    bail!("it needs Linux")
}

pub fn close_inherited_files() {}

pub fn group_of(_process: u32) -> Option<u32> {
    None
}

pub fn name_of_call(number: i64) -> String {
    number.to_string()
}
