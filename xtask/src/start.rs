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
    pub mod own_build;
    pub mod programs;
    pub mod setup;
    pub mod stop;
    pub mod terminal;
}

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use rustix::process::{Pid, setpriority_process};

use course::rust::toolchain::{self, Toolchain};
use course::rust::tools::RustToolchain;
use host::own_build;
use host::setup::{self, Qemu, Tool};
use host::terminal::{self, note};

const COMMANDS_THAT_BOOT: [&str; 4] = ["check", "grade", "run", "stress"];

fn main() -> ExitCode {
    let Err(error) = start();
    note!("error: {error:#}");
    ExitCode::from(2)
}

fn start() -> Result<std::convert::Infallible> {
    terminal::set_verbose(is_given("-v") || is_given("--verbose"));
    let grader = std::env::current_exe()?.with_file_name("adzuki");
    if grader.exists() {
        own_build::update(&features())?;
    } else {
        build_first_time()?;
    }
    let error = Command::new(&grader).args(std::env::args_os().skip(1)).exec();
    Err(error).with_context(|| format!("cannot run {}", grader.display()))
}

fn is_given(word: &str) -> bool {
    std::env::args_os().any(|argument| argument == word)
}

/// No more of the grader than this call needs. If that turns out to be too little, it builds the rest.
fn features() -> OsString {
    let is_grading = std::env::args_os().nth(1).is_some_and(|command| command == "grade");
    let is_for_pages = |word: OsString| {
        ["--trace", "--format"].iter().any(|option| word.to_string_lossy().starts_with(option))
    };
    let enough = match std::env::args_os().any(is_for_pages) {
        _ if is_grading => "grade",
        true => "pages",
        false => "check",
    };
    std::env::var_os("ADZUKI_FEATURES").unwrap_or(enough.into())
}

fn build_first_time() -> Result<()> {
    note!("Building the grader. The first run takes a minute or two.");
    let grader = own_build::start(&features())?;
    // Each of the other steps must wait for the last, so they go first. Failing to say so only costs time.
    let _ = setpriority_process(Some(Pid::from_child(&grader)), 15);
    let will_boot =
        COMMANDS_THAT_BOOT.into_iter().any(is_given) && !is_given("--root") && !is_given("--help");
    std::thread::scope(|scope| {
        let others = scope.spawn(|| if will_boot { install_and_build_core() } else { Ok(()) });
        let built = own_build::finish(grader);
        others.join().expect("the set-up panicked").and(built)
    })
}

/// `core` is started as soon as there is a compiler for it, while the other tools are still coming.
fn install_and_build_core() -> Result<()> {
    std::thread::scope(|scope| {
        let installing = scope.spawn(install);
        while !installing.is_finished() && Toolchain::find().is_none() {
            std::thread::sleep(Duration::from_millis(250));
        }
        let was_early = !installing.is_finished();
        let has_built = build_core();
        installing.join().expect("the set-up panicked")?;
        if was_early && !has_built {
            // Some of the compiler's files may not have been there yet.
            build_core();
        }
        Ok(())
    })
}

fn install() -> Result<()> {
    if !is_given("--setup") {
        return Ok(());
    }
    let wants_bochs = std::env::args_os().any(|word| word.to_string_lossy().contains("bochs"));
    setup::require(if wants_bochs { &[&RustToolchain] } else { &[&RustToolchain, &Qemu] }, true)
}

/// The grader does the same again, finds `core` built, and says what is wrong if anything is.
fn build_core() -> bool {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let (Some(toolchain), Ok(cache)) =
        (Toolchain::find(), toolchain::cache(&root.join("target/i386")))
    else {
        return false;
    };
    let _spinner = terminal::waiting("compiling Rust's library for the i386");
    let mut cargo = Command::new(&toolchain.cargo);
    toolchain.aim_at_i386(&mut cargo, &root, "build");
    // Cargo builds `core` only for a crate that needs it, and this is the smallest.
    cargo.args(["--package=linked_list_allocator", "--target-dir"]).arg(cache.join("cargo"));
    terminal::shown(&mut cargo)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|end| end.success())
}
