//! Waiting for a condition that a lock protects.

use alloc::collections::VecDeque;
use alloc::sync::Arc;

use machine::{IrqCell, interrupts};

use super::{Lock, Semaphore};

/// A condition variable with Mesa semantics: a woken thread competes for the lock like any other,
/// so it must check its condition again. Every call needs the lock held; none is for handlers.
#[derive(Default)]
pub struct Condvar {
    waiters: IrqCell<VecDeque<Arc<Semaphore>>>,
}

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    /// Releases `lock`, blocks until signalled, then acquires `lock` again.
    pub fn wait(&self, lock: &Lock) {
        // A semaphore remembers an up, so a signal between the release and the down is not lost.
        let signalled = Arc::new(Semaphore::new(0));
        interrupts::without(|off| self.waiters.borrow_mut(off).push_back(signalled.clone()));
        lock.release();
        signalled.down();
        lock.acquire();
    }

    /// Wakes one waiter. With none, the signal is forgotten.
    pub fn signal(&self, lock: &Lock) {
        assert!(lock.is_held_by_current_thread(), "signal needs the lock");
        // TODO(part 2): which waiter should wake?
        if let Some(waiter) = interrupts::without(|off| self.waiters.borrow_mut(off).pop_front()) {
            waiter.up();
        }
    }

    /// Wakes every waiter.
    pub fn broadcast(&self, lock: &Lock) {
        while interrupts::without(|off| !self.waiters.borrow_mut(off).is_empty()) {
            self.signal(lock);
        }
    }
}
