//! What `cargo xtask` runs in a handout: a small program that builds the grader and then becomes it.
//!
//! The first run has three long steps: compiling the grader, installing tools, and compiling Rust's
//! `core`. This is ready in a few seconds, and has the first go on beside the other two.

#![forbid(unsafe_code)]
// It uses only part of the modules that it shares with the grader.
#![allow(dead_code, unused_imports, unused_macros)]

mod course {
    pub mod rust {
        pub mod toolchain;
        pub mod tools;
    }
}
mod host {
    pub mod programs;
    pub mod setup;
    pub mod stop;
    pub mod terminal;
}

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result};
use rustix::process::{Pid, setpriority_process};

use course::rust::toolchain::{self, Toolchain};
use course::rust::tools::RustToolchain;
use host::setup::{self, Qemu, Tool};
use host::terminal::{self, note};

const COMMANDS_THAT_BOOT: [&str; 4] = ["check", "grade", "run", "stress"];

fn main() -> ExitCode {
    let Err(error) = start();
    note!("error: {error:#}");
    ExitCode::from(2)
}

fn start() -> Result<std::convert::Infallible> {
    if !std::env::current_exe()?.with_file_name("adzuki").exists() {
        build_first_time()?;
    }
    Err(cargo("run").arg("--").args(std::env::args_os().skip(1)).exec()).context("cannot run cargo")
}

fn is_given(word: &str) -> bool {
    std::env::args_os().any(|argument| argument == word)
}

/// For no more of the grader than this call needs. If that turns out to be too little, it builds the rest.
fn cargo(subcommand: &str) -> Command {
    let is_grading = std::env::args_os().nth(1).is_some_and(|command| command == "grade");
    let enough = if is_grading { "grade" } else { "check" };
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args([subcommand, "--quiet", "--manifest-path", env!("CARGO_MANIFEST_PATH")]);
    cargo.args(["--no-default-features", "--features"]);
    cargo.arg(std::env::var_os("ADZUKI_FEATURES").unwrap_or(enough.into()));
    cargo
}

fn build_first_time() -> Result<()> {
    note!("Building the grader. The first run takes a minute or two.");
    let mut grader = cargo("build").stdin(Stdio::null()).spawn().context("cannot run cargo")?;
    // Each of the other steps must wait for the last, so they go first. Failing to say so only costs time.
    let _ = setpriority_process(Some(Pid::from_child(&grader)), 15);
    let will_boot =
        COMMANDS_THAT_BOOT.into_iter().any(is_given) && !is_given("--root") && !is_given("--help");
    std::thread::scope(|scope| {
        let others = scope.spawn(|| if will_boot { install_and_build_core() } else { Ok(()) });
        let spinner = terminal::waiting("compiling the grader");
        let has_built = grader.wait()?.success();
        drop(spinner);
        others.join().expect("the set-up panicked")?;
        anyhow::ensure!(has_built, "the grader did not compile");
        Ok(())
    })
}

fn install_and_build_core() -> Result<()> {
    if is_given("--setup") {
        let wants_bochs = std::env::args_os().any(|word| word.to_string_lossy().contains("bochs"));
        let tools: &[&dyn Tool] =
            if wants_bochs { &[&RustToolchain] } else { &[&RustToolchain, &Qemu] };
        setup::require(tools, true)?;
    }
    let Some(toolchain) = Toolchain::find() else { return Ok(()) };
    let _spinner = terminal::waiting("compiling Rust's library for the i386");
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let built = toolchain::cache(&root.join("target/i386"))?.join("cargo");
    let mut cargo = Command::new(&toolchain.cargo);
    toolchain.aim_at_i386(&mut cargo, &root, "build");
    cargo.args(["--package=machine", "--target-dir"]).arg(built);
    // The grader does the same again, finds `core` built, and says what is wrong if anything is.
    let _ = cargo.stdout(Stdio::null()).stderr(Stdio::null()).status();
    Ok(())
}
