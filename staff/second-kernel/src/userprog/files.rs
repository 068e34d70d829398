//! One lock around the whole file system.

use machine::cell::Once;

use crate::filesys::{self, File};
use crate::sync::Lock;

static LOCK: Once<Lock> = Once::new();

pub(super) fn init() {
    LOCK.call_once(Lock::new);
}

fn lock() -> &'static Lock {
    LOCK.get().expect("`init` comes first")
}

/// Runs `work` as the only thread in the file system. It must not drop an [`OpenFile`].
pub(super) fn locked<R>(work: impl FnOnce() -> R) -> R {
    lock().acquire();
    let result = work();
    lock().release();
    result
}

/// For turning the machine off.
pub(super) fn lock_for_good() {
    lock().acquire();
}

/// A file that takes the lock for each use, and to close.
pub(super) struct OpenFile(Option<File>);

impl OpenFile {
    pub(super) fn open(name: &str) -> Option<Self> {
        locked(|| filesys::open(name)).map(|file| Self(Some(file)))
    }

    pub(super) fn with<R>(&mut self, work: impl FnOnce(&mut File) -> R) -> R {
        locked(|| work(self.0.as_mut().expect("it is open until it is dropped")))
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        locked(|| self.0 = None);
    }
}
