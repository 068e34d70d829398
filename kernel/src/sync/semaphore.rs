//! A counter that threads can wait on.

use machine::{IrqCell, interrupts};

use super::wait_queue::WaitQueue;
use crate::scheduler;

/// A count that never goes below zero. It has no owner, so its waiters donate to nobody.
pub struct Semaphore(IrqCell<State>);

struct State {
    count: usize,
    queue: WaitQueue,
}

impl Semaphore {
    pub fn new(count: usize) -> Self {
        Self(IrqCell::new(State { count, queue: WaitQueue::default() }))
    }

    /// Waits until the count is positive, then decrements it. May block; not for handlers.
    pub fn down(&self) {
        interrupts::assert_may_block();
        interrupts::without(|off| {
            // Another thread may take the count between our waking and our running.
            while !self.try_down() {
                self.0.borrow_mut(off).queue.join();
                scheduler::block(off);
            }
        });
    }

    /// Decrements the count if it is positive, and says whether it did. Works in a handler.
    pub fn try_down(&self) -> bool {
        interrupts::without(|off| {
            let mut state = self.0.borrow_mut(off);
            let available = state.count > 0;
            if available {
                state.count -= 1;
            }
            available
        })
    }

    /// Increments the count and wakes a waiter. Works in a handler.
    pub fn up(&self) {
        interrupts::without(|off| {
            self.0.borrow_mut(off).count += 1;
            self.0.borrow_mut(off).queue.wake_one(off);
            scheduler::preempt_if_outranked(off);
        });
    }
}
