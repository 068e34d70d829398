//! Having Cargo build the grader itself, with some of its features.

use std::ffi::{OsStr, OsString};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use wait_timeout::ChildExt;

use crate::host::terminal::{self, note};

/// Longer than Cargo takes to find that there is nothing to do.
const UNNOTICED: Duration = Duration::from_secs(2);

pub fn cargo(subcommand: &str, features: &OsStr) -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or(OsString::from("cargo")));
    cargo.args([subcommand, "--quiet", "--manifest-path", env!("CARGO_MANIFEST_PATH")]);
    cargo.args(["--no-default-features", "--features"]).arg(features);
    cargo
}

pub fn start(features: &OsStr) -> Result<Child> {
    let mut build = cargo("build", features);
    terminal::shown(&mut build).stdin(Stdio::null()).spawn().context("cannot run cargo")
}

pub fn finish(mut build: Child) -> Result<()> {
    let _spinner = terminal::waiting("compiling the grader");
    ensure!(build.wait()?.success(), "the grader did not compile");
    Ok(())
}

/// Says nothing unless there is work to do.
pub fn update(features: &OsStr) -> Result<()> {
    let mut build = start(features)?;
    match build.wait_timeout(UNNOTICED)? {
        Some(status) if status.success() => return Ok(()),
        Some(_) => {}
        None => note!("Building the part of the grader that this needs."),
    }
    finish(build)
}
