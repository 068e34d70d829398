//! Having Cargo build one of a handout's programs.

use std::ffi::OsString;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use terminal::note;
use wait_timeout::ChildExt;

/// Longer than Cargo takes to find that there is nothing to do.
const UNNOTICED: Duration = Duration::from_secs(2);

pub fn start(package: &str) -> Result<Child> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or(OsString::from("cargo")));
    cargo.args(["build", "--quiet", "--manifest-path", env!("CARGO_MANIFEST_PATH")]);
    cargo.args(["--package", package]).stdin(Stdio::null());
    terminal::shown(&mut cargo).spawn().context("cannot run cargo")
}

pub fn finish(mut build: Child) -> Result<()> {
    let _spinner = terminal::waiting("compiling the grader");
    ensure!(build.wait()?.success(), "the grader did not compile");
    Ok(())
}

/// Says nothing unless there is work to do.
pub fn update(package: &str) -> Result<()> {
    let mut build = start(package)?;
    match build.wait_timeout(UNNOTICED)? {
        Some(status) if status.success() => return Ok(()),
        Some(_) => {}
        None => note!("Building the part of the grader that this needs."),
    }
    finish(build)
}
