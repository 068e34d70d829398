//! Virtual memory, as docs/vm.md describes it.
//!
//! Only a process's own thread adds, loads and removes its pages. Any thread may evict them.
//! No lock is held across a transfer, apart from the file system's.

mod frames;
mod memory;
mod page;
mod swap;

pub(crate) use memory::Memory;

/// Called once, before the first process.
pub(crate) fn init() {
    frames::init();
    swap::init();
}
