//! A handout builds only part of the grader. This hands a command over to the whole of it.

use std::os::unix::process::CommandExt;

use anyhow::{Context, Result};

use crate::host::own_build;

/// The exit code of a child that has met this.
pub const NEEDS_FULL_GRADER: u8 = 3;

#[derive(Debug, thiserror::Error)]
#[error("this needs a grader that is built with its default features")]
pub struct NeedsFullGrader;

/// Becomes the whole grader, with the same arguments. Returns only on failure.
pub fn hand_over() -> Result<()> {
    std::env::var_os("CARGO").ok_or(NeedsFullGrader)?;
    let features = "full".as_ref();
    own_build::update(features)?;
    let mut cargo = own_build::cargo("run", features);
    Err(cargo.arg("--").args(std::env::args_os().skip(1)).exec()).context("cannot run cargo")
}
