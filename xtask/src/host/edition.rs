//! A handout builds only part of the grader. This hands a command over to the whole of it.

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Result};

/// The exit code of a child that has met this.
pub const NEEDS_FULL_GRADER: u8 = 3;

#[derive(Debug, thiserror::Error)]
#[error("this needs a grader that is built with its default features")]
pub struct NeedsFullGrader;

/// Becomes the whole grader, with the same arguments. Returns only on failure.
pub fn hand_over() -> Result<()> {
    let cargo = std::env::var_os("CARGO").ok_or(NeedsFullGrader)?;
    let mut cargo = Command::new(cargo);
    cargo.args(["run", "--quiet", "--manifest-path", env!("CARGO_MANIFEST_PATH"), "--"]);
    Err(cargo.args(std::env::args_os().skip(1)).exec()).context("cannot run cargo")
}
