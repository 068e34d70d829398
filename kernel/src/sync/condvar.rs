//! Waiting for a condition that a lock protects.

use machine::{IrqCell, interrupts};

use super::Lock;
use super::wait_queue::WaitQueue;
use crate::scheduler;

/// A condition variable with Mesa semantics: a woken thread competes for the lock like any other,
/// so it must check its condition again. Every call needs the lock held; none is for handlers.
#[derive(Default)]
pub struct Condvar(IrqCell<WaitQueue>);

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    /// Releases `lock`, blocks until signalled, then acquires `lock` again.
    pub fn wait(&self, lock: &Lock) {
        // Interrupts stay off from joining to blocking, so no signal can fall in between.
        interrupts::without(|off| {
            self.0.borrow_mut(off).join();
            lock.release_without_yielding(off);
            scheduler::block(off);
        });
        lock.acquire();
    }

    /// Wakes one waiter. With none, the signal is forgotten.
    pub fn signal(&self, lock: &Lock) {
        assert!(lock.is_held_by_current_thread(), "signal needs the lock");
        interrupts::without(|off| {
            self.0.borrow_mut(off).wake_one(off);
            scheduler::preempt_if_outranked(off);
        });
    }

    /// Wakes every waiter.
    pub fn broadcast(&self, lock: &Lock) {
        assert!(lock.is_held_by_current_thread(), "broadcast needs the lock");
        interrupts::without(|off| {
            while self.0.borrow_mut(off).wake_one(off) {}
            scheduler::preempt_if_outranked(off);
        });
    }
}
