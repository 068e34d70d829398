//! What `cargo xtask` runs in a handout: a small program that builds the grader and then becomes it.
//!
//! The first run has three long steps: compiling the grader, installing tools, and compiling Rust's
//! `core`. This is ready in a few seconds, and has the first go on beside the other two.

use std::convert::Infallible;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use rustix::process::{Pid, setpriority_process};
use terminal::note;

use crate::own_build;
use crate::rust::toolchain::{self, Toolchain};
use crate::rust::tools::RustToolchain;
use crate::tool::{self, Qemu};

/// A handout's two programs. The first has only the students' commands, and so compiles sooner.
const FOR_STUDENTS: &str = "adzuki-cli";
const FOR_CLASSES: &str = "adzuki";

const COMMANDS_THAT_BOOT: [&str; 4] = ["check", "grade", "run", "stress"];

pub fn main() -> ExitCode {
    let Err(error) = start();
    note!("error: {error:#}");
    ExitCode::from(2)
}

fn start() -> Result<Infallible> {
    terminal::set_verbose(is_given("-v") || is_given("--verbose"));
    let package = program_for(&command().unwrap_or_default())?;
    let own = std::env::current_exe()?;
    if [FOR_STUDENTS, FOR_CLASSES].iter().any(|name| own.with_file_name(name).exists()) {
        own_build::update(package)?;
    } else {
        build_first_time(package)?;
    }
    let grader = own.with_file_name(package);
    let error = Command::new(&grader).args(std::env::args_os().skip(1)).exec();
    Err(error).with_context(|| format!("cannot run {}", grader.display()))
}

fn program_for(command: &str) -> Result<&'static str> {
    let wants_all =
        std::env::var("ADZUKI_FEATURES").is_ok_and(|part| part == "full" || part == "grade");
    Ok(match command {
        "handout" | "mutants" => {
            bail!("`{command}` needs the staff's tree, and {} is a handout", root().display())
        }
        "bench" | "completions" | "grade" | "merge" => FOR_CLASSES,
        _ if wants_all => FOR_CLASSES,
        _ => FOR_STUDENTS,
    })
}

/// The command that is to be run, or whose help is wanted.
fn command() -> Option<String> {
    let mut words = std::env::args_os().skip(1);
    loop {
        match &*words.next()?.to_string_lossy() {
            "--root" | "--project" => drop(words.next()),
            word if word == "help" || word.starts_with('-') => {}
            word => return Some(word.into()),
        }
    }
}

fn is_given(word: &str) -> bool {
    std::env::args_os().any(|argument| argument == word)
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is in xtask")
}

fn build_first_time(package: &str) -> Result<()> {
    note!("Building the grader. The first run takes a minute or two.");
    let grader = own_build::start(package)?;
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
    tool::require(if wants_bochs { &[&RustToolchain] } else { &[&RustToolchain, &Qemu] }, true)
}

/// The grader does the same again, finds `core` built, and says what is wrong if anything is.
fn build_core() -> bool {
    let root = root();
    let (Some(toolchain), Ok(cache)) =
        (Toolchain::find(), toolchain::cache(&root.join("target/i386")))
    else {
        return false;
    };
    let _spinner = terminal::waiting("compiling Rust's library for the i386");
    let mut cargo = Command::new(&toolchain.cargo);
    toolchain.aim_at_i386(&mut cargo, root, "build");
    // Cargo builds `core` only for a crate that needs it, and this is the smallest.
    cargo.args(["--package=linked_list_allocator", "--target-dir"]).arg(cache.join("cargo"));
    terminal::shown(&mut cargo)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|end| end.success())
}
