//! User programs, as docs/userprog.md describes them.

mod child;
pub(crate) mod elf;
pub(crate) mod files;
#[cfg(not(feature = "vm"))]
mod memory;
mod process;
mod syscall;

use alloc::string::String;

use crate::devices::keyboard;
#[cfg(feature = "vm")]
use crate::vm::Memory;
use child::Child;
use files::WorkingDirectory;
#[cfg(not(feature = "vm"))]
use memory::Memory;

/// Runs the first process, and returns when it has ended. Called once, from the main thread.
pub fn run(command_line: &str) {
    keyboard::init();
    #[cfg(not(feature = "filesys"))]
    files::init();
    #[cfg(feature = "vm")]
    crate::vm::init();
    if let Some(root) = WorkingDirectory::root()
        && let Some(first) = Child::start(String::from(command_line), root)
    {
        first.wait();
    }
    // Other processes may still run. Keep them out of the file system until the machine is off.
    #[cfg(not(feature = "filesys"))]
    files::lock_for_good();
}
