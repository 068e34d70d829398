//! The given file system, with one lock around the whole of it.

use machine::cell::Once;

use super::OpenFile;
use crate::filesys;
use crate::sync::Lock;

static LOCK: Once<Lock> = Once::new();

pub(crate) fn init() {
    LOCK.call_once(Lock::new);
}

fn lock() -> &'static Lock {
    LOCK.get().expect("`init` comes first")
}

/// Runs `work` as the only thread in the file system.
pub(crate) fn enter<R>(work: impl FnOnce() -> R) -> R {
    lock().acquire();
    let result = work();
    lock().release();
    result
}

/// For turning the machine off.
pub(crate) fn lock_for_good() {
    lock().acquire();
}

/// There is only one.
pub(crate) struct WorkingDirectory;

impl WorkingDirectory {
    pub(crate) fn root() -> Option<Self> {
        Some(Self)
    }

    pub(crate) fn inherit(&self) -> Self {
        Self
    }

    pub(crate) fn open(&self, name: &str) -> Option<OpenFile> {
        enter(|| filesys::open(name)).map(OpenFile::new)
    }

    pub(crate) fn create(&self, name: &str, size: usize) -> bool {
        enter(|| filesys::create(name, size))
    }

    pub(crate) fn remove(&self, name: &str) -> bool {
        enter(|| filesys::remove(name))
    }
}
