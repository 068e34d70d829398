//! Starting a process, and what it and its parent share.

use alloc::string::String;
use alloc::sync::Arc;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicBool, AtomicI32};

use machine::{console, heap};

use super::files::WorkingDirectory;
use super::process::{self, Process};
use crate::sync::Semaphore;
use crate::{Priority, thread};

static NEXT_ID: AtomicI32 = AtomicI32::new(1);

/// A parent's hold on a child.
pub(super) struct Child {
    pub(super) id: i32,
    shared: Arc<Shared>,
}

struct Shared {
    /// Raised once `is_loaded` is known.
    tried: Semaphore,
    is_loaded: AtomicBool,
    /// Raised once `status` is known, and all that the process owned is free.
    ended: Semaphore,
    status: AtomicI32,
}

impl Child {
    /// Returns when the new thread has loaded the program, or has failed to.
    pub(super) fn start(command_line: String, directory: WorkingDirectory) -> Option<Self> {
        let shared = heap::try_arc(Shared {
            tried: Semaphore::new(0),
            is_loaded: AtomicBool::new(false),
            ended: Semaphore::new(0),
            status: AtomicI32::new(-1),
        })
        .ok()?;
        let command_line = heap::try_arc(command_line).ok()?;
        let (line, theirs) = (Arc::clone(&command_line), Arc::clone(&shared));
        let name = process::name(&command_line);
        thread::spawn(name, Priority::DEFAULT, move || live(&line, directory, &theirs)).ok()?;
        shared.tried.down();
        shared.is_loaded.load(SeqCst).then(|| Self { id: NEXT_ID.fetch_add(1, SeqCst), shared })
    }

    pub(super) fn wait(self) -> i32 {
        self.shared.ended.down();
        self.shared.status.load(SeqCst)
    }
}

/// The body of a process's thread.
fn live(command_line: &str, directory: WorkingDirectory, shared: &Shared) {
    let name = process::name(command_line);
    let Some(mut process) = Process::load(command_line, directory) else {
        console::report_exit(name, -1);
        return shared.tried.up();
    };
    shared.is_loaded.store(true, SeqCst);
    shared.tried.up();

    let status = process.run();
    console::report_exit(name, status);
    drop(process);
    shared.status.store(status, SeqCst);
    shared.ended.up();
}
