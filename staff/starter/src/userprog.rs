//! User programs. docs/userprog.md says what they must come to do, and `TODO` marks the places to start from.

mod elf;
mod process;
mod syscall;

use alloc::string::String;

use crate::devices::keyboard;
use crate::{Priority, thread};

/// Runs the first process, and returns when it has ended. Called once, from the main thread.
pub fn run(command_line: &str) {
    keyboard::init();
    // TODO(arguments): the program's name is only the first word.
    let name = String::from(command_line);
    let started = thread::spawn(command_line, Priority::DEFAULT, move || process::run(&name));
    started.expect("memory for the first process");
    // TODO(wait): wait for it. As it is, the machine is turned off before the program has run.
}
