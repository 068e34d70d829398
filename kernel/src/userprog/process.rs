//! A process: a thread that runs a program until it needs the kernel, serves it, and runs it again.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicI32, Ordering::SeqCst};

use machine::user::{Trap, UserContext};
use machine::{console, heap};

use super::descriptors::Descriptors;
use super::loader;
use super::memory::{BadAddress, Memory};
use crate::filesys::Directory;
use crate::sync::Semaphore;
use crate::{Priority, thread};

pub(super) struct Process {
    name: String,
    pub(super) context: UserContext,
    pub(super) memory: Memory,
    pub(super) files: Descriptors,
    /// Its working directory.
    pub(super) directory: Directory,
    /// Those that it has not yet waited for.
    pub(super) children: Vec<Child>,
}

/// The end of a process, with its status.
pub(super) struct Exit(pub(super) i32);

impl Exit {
    pub(super) const KILLED: Self = Self(-1);
}

impl From<BadAddress> for Exit {
    fn from(_: BadAddress) -> Self {
        Self::KILLED
    }
}

/// A process, as its parent sees it.
pub(super) struct Child {
    pub(super) pid: i32,
    /// Parent and child may end in either order, and whichever is last frees this.
    ending: Arc<Ending>,
}

struct Ending {
    status: AtomicI32,
    has_ended: Semaphore,
}

impl Child {
    /// Blocks until the process has ended, and returns its status.
    pub(super) fn wait(self) -> i32 {
        self.ending.has_ended.down();
        self.ending.status.load(SeqCst)
    }
}

/// Starts a program. The caller's own thread loads it, and so knows at once whether that has worked.
pub(super) fn spawn(command_line: &str, directory: Directory) -> Option<Child> {
    static STARTED: AtomicI32 = AtomicI32::new(0);

    let name = loader::words(command_line).next()?;
    let (context, memory) = loader::load(&directory, name, command_line)?;
    let process = Process {
        name: name.into(),
        context,
        memory,
        files: Descriptors::default(),
        directory,
        children: Vec::new(),
    };
    let ending =
        heap::try_arc(Ending { status: AtomicI32::new(0), has_ended: Semaphore::new(0) }).ok()?;
    let child = Child { pid: STARTED.fetch_add(1, SeqCst) & i32::MAX, ending: ending.clone() };
    let body = move || {
        // The process is gone before its parent wakes, so the parent finds its memory and its file free.
        ending.status.store(process.run(), SeqCst);
        ending.has_ended.up();
    };
    thread::spawn(name, Priority::DEFAULT, body).ok()?;
    Some(child)
}

impl Process {
    fn run(mut self) -> i32 {
        let Exit(status) = loop {
            let result = match self.memory.run(&mut self.context) {
                Trap::SystemCall => self.system_call(),
                Trap::PageFault(_) | Trap::Exception(_) => Err(Exit::KILLED),
            };
            if let Err(exit) = result {
                break exit;
            }
        };
        console::report_exit(&self.name, status);
        status
    }
}
