//! User programs. Read `process` first, and then `loader` and `syscall`.
//!
//! Everything that a process has is owned by one value on its thread's stack. So however the process
//! ends, dropping that value gives it all back, and no error path has anything of its own to undo.

mod descriptors;
#[cfg(not(feature = "vm"))]
mod eager;
pub(crate) mod elf;
mod loader;
mod memory;
mod process;
mod syscall;

use crate::devices::keyboard;
use crate::filesys::Directory;

/// Runs the first process, and returns when it has ended. Called once, from the main thread.
pub fn run(command_line: &str) {
    keyboard::init();
    #[cfg(feature = "vm")]
    crate::vm::init();
    match Directory::root().and_then(|root| process::spawn(command_line, root)) {
        Some(first) => _ = first.wait(),
        None => machine::println!("cannot run `{command_line}`"),
    }
}
