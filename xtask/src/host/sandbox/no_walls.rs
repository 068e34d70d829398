//! Stands for `walls.rs` on systems other than Linux.

use anyhow::{Result, bail};

use super::cell::Cell;

pub fn raise(_: &Cell) -> Result<()> {
    bail!("it needs Linux")
}

pub fn close_inherited_files() {}
