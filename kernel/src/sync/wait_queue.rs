//! The threads blocked on one semaphore, lock or condition variable.

use alloc::vec::Vec;
use core::cmp::Reverse;

use machine::interrupts::InterruptsOff;

use crate::scheduler;
use crate::thread::{self, ThreadId};

/// In order of arrival. Sorting it would be futile: donation changes priorities during the wait.
#[derive(Default)]
pub(super) struct WaitQueue(Vec<ThreadId>);

impl WaitQueue {
    /// Adds the running thread, which must block before interrupts come back on.
    pub(super) fn join(&mut self) {
        self.0.push(thread::current());
    }

    /// Makes the best waiter ready, without switching to it. Returns whether there was one.
    pub(super) fn wake_one(&mut self, off: &InterruptsOff) -> bool {
        let mut scheduler = scheduler::get(off);
        let rank = |&place: &usize| (scheduler.thread(self.0[place]).priority, Reverse(place));
        let Some(best) = (0..self.0.len()).max_by_key(rank) else { return false };
        scheduler.unblock(self.0.remove(best));
        true
    }

    pub(super) fn waiters(&self) -> &[ThreadId] {
        &self.0
    }
}
