//! Mutual exclusion, with priority donation.

use machine::IrqCell;
use machine::interrupts::{self, InterruptsOff};

use super::wait_queue::WaitQueue;
use crate::thread::{self, ThreadId};
use crate::{donation, scheduler};

/// Held by at most one thread, which alone may release it. Not recursive, and not for handlers.
#[derive(Default)]
pub struct Lock(IrqCell<State>);

#[derive(Default)]
struct State {
    holder: Option<ThreadId>,
    queue: WaitQueue,
}

impl Lock {
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the lock, lending this thread's priority to the holder while it waits. May block.
    pub fn acquire(&self) {
        interrupts::assert_may_block();
        assert!(!self.is_held_by_current_thread(), "a lock is not recursive");
        interrupts::without(|off| {
            // Another thread may take the lock between our waking and our running.
            while !self.try_acquire() {
                self.0.borrow_mut(off).queue.join();
                self.0.borrow_mut(off).direct_donations(off);
                scheduler::block(off);
            }
        });
    }

    /// Takes the lock if it is free, and says whether it did. Never blocks.
    pub fn try_acquire(&self) -> bool {
        interrupts::without(|off| {
            let mut state = self.0.borrow_mut(off);
            if state.holder.is_some() {
                return false;
            }
            state.holder = Some(thread::current());
            // Threads left waiting by the last holder now donate to this one.
            state.direct_donations(off);
            true
        })
    }

    /// Releases the lock, gives up the donations that came with it and wakes a waiter.
    pub fn release(&self) {
        interrupts::without(|off| {
            self.release_without_yielding(off);
            scheduler::preempt_if_outranked(off);
        });
    }

    pub fn is_held_by_current_thread(&self) -> bool {
        interrupts::without(|off| self.0.borrow_mut(off).holder == Some(thread::current()))
    }

    pub(super) fn release_without_yielding(&self, off: &InterruptsOff) {
        assert!(self.is_held_by_current_thread(), "only the holder may release a lock");
        let mut state = self.0.borrow_mut(off);
        state.holder = None;
        if state.queue.waiters().is_empty() {
            return;
        }
        state.direct_donations(off);
        donation::refresh(&mut scheduler::get(off), thread::current());
        state.queue.wake_one(off);
    }
}

impl State {
    /// Points every waiter's donation at the holder, or at nobody while the lock is free.
    fn direct_donations(&self, off: &InterruptsOff) {
        // Most locks have no waiters, and then nobody's priority changes.
        if self.queue.waiters().is_empty() {
            return;
        }
        let mut scheduler = scheduler::get(off);
        for &waiter in self.queue.waiters() {
            scheduler.thread(waiter).donee = self.holder;
        }
        if let Some(holder) = self.holder {
            donation::refresh(&mut scheduler, holder);
        }
    }
}
