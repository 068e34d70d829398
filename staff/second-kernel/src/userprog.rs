//! User programs, as docs/userprog.md describes them.

mod child;
mod elf;
mod files;
mod process;
mod syscall;

use alloc::string::String;

use crate::devices::keyboard;
use child::Child;

/// Runs the first process, and returns when it has ended. Called once, from the main thread.
pub fn run(command_line: &str) {
    keyboard::init();
    files::init();
    if let Some(first) = Child::start(String::from(command_line)) {
        first.wait();
    }
    // Other processes may still run. Keep them out of the file system until the machine is off.
    files::lock_for_good();
}
