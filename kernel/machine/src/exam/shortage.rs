//! Lets a test's program have one allocation fail, as if memory had run out just then.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The number of a system call that the machine answers itself. Its argument is for [`plan`].
pub(crate) const CALL: usize = 0x4641_494c;

/// How many more allocations it takes, or 0 if none is to fail.
static COUNTDOWN: AtomicUsize = AtomicUsize::new(0);
static HAS_STRUCK: AtomicBool = AtomicBool::new(false);

/// Has the allocation of this number fail, counting from 1. Says whether the last that was planned has failed.
pub(crate) fn plan(number: usize) -> bool {
    COUNTDOWN.store(number, Relaxed);
    HAS_STRUCK.swap(false, Relaxed)
}

/// Asked once for each allocation that is able to fail.
pub(crate) fn strikes() -> bool {
    let before = COUNTDOWN.try_update(Relaxed, Relaxed, |count| count.checked_sub(1));
    HAS_STRUCK.fetch_or(before == Ok(1), Relaxed);
    before == Ok(1)
}
