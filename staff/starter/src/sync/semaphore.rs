//! A counter that threads can wait on.

use alloc::collections::VecDeque;

use machine::{IrqCell, interrupts};

use crate::scheduler;
use crate::thread::{self, ThreadId};

/// A count that never goes below zero.
pub struct Semaphore {
    count: IrqCell<usize>,
    waiters: IrqCell<VecDeque<ThreadId>>,
}

impl Semaphore {
    pub fn new(count: usize) -> Self {
        Self { count: IrqCell::new(count), waiters: IrqCell::default() }
    }

    /// Waits until the count is positive, then decrements it. May block; not for handlers.
    pub fn down(&self) {
        interrupts::assert_may_block();
        interrupts::without(|off| {
            // Another thread may take the count between our waking and our running.
            while !self.try_down() {
                self.waiters.borrow_mut(off).push_back(thread::current());
                scheduler::block(off);
            }
        });
    }

    /// Decrements the count if it is positive, and says whether it did. Works in a handler.
    pub fn try_down(&self) -> bool {
        interrupts::without(|off| {
            let mut count = self.count.borrow_mut(off);
            let available = *count > 0;
            if available {
                *count -= 1;
            }
            available
        })
    }

    /// Increments the count and wakes a waiter. Works in a handler.
    pub fn up(&self) {
        interrupts::without(|off| {
            *self.count.borrow_mut(off) += 1;
            // TODO(part 2): which waiter should wake, and what if it outranks this thread?
            if let Some(waiter) = self.waiters.borrow_mut(off).pop_front() {
                scheduler::get(off).unblock(waiter);
            }
        });
    }
}
