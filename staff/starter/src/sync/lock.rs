//! Mutual exclusion.

use machine::{IrqCell, interrupts};

use super::Semaphore;
use crate::thread::{self, ThreadId};

/// Held by at most one thread, which alone may release it. Not recursive, and not for handlers.
pub struct Lock {
    holder: IrqCell<Option<ThreadId>>,
    free: Semaphore,
}

impl Lock {
    pub fn new() -> Self {
        Self { holder: IrqCell::new(None), free: Semaphore::new(1) }
    }

    /// Takes the lock. May block.
    pub fn acquire(&self) {
        assert!(!self.is_held_by_current_thread(), "a lock is not recursive");
        // TODO(part 2): donation.
        interrupts::without(|off| {
            self.free.down();
            *self.holder.borrow_mut(off) = Some(thread::current());
        });
    }

    /// Takes the lock if it is free, and says whether it did. Never blocks.
    pub fn try_acquire(&self) -> bool {
        // TODO(part 2): donation.
        interrupts::without(|off| {
            let taken = self.free.try_down();
            if taken {
                *self.holder.borrow_mut(off) = Some(thread::current());
            }
            taken
        })
    }

    /// Releases the lock and wakes a waiter.
    pub fn release(&self) {
        assert!(self.is_held_by_current_thread(), "only the holder may release a lock");
        // TODO(part 2): donation.
        interrupts::without(|off| {
            *self.holder.borrow_mut(off) = None;
            self.free.up();
        });
    }

    pub fn is_held_by_current_thread(&self) -> bool {
        interrupts::without(|off| *self.holder.borrow_mut(off) == Some(thread::current()))
    }
}

impl Default for Lock {
    fn default() -> Self {
        Self::new()
    }
}
