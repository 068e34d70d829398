//! The threads that could run, in the order in which they will.

use alloc::collections::VecDeque;

use crate::Priority;
use crate::thread::ThreadId;

/// Sorted by falling priority, and by arrival among equals.
pub(crate) struct ReadyQueue(VecDeque<(ThreadId, Priority)>);

impl ReadyQueue {
    pub(crate) const fn new() -> Self {
        Self(VecDeque::new())
    }

    /// Queues a thread behind all that have its priority or a higher one.
    pub(crate) fn push(&mut self, id: ThreadId, priority: Priority) {
        let place = self.0.partition_point(|&(_, queued)| queued >= priority);
        self.0.insert(place, (id, priority));
    }

    pub(crate) fn pop(&mut self) -> Option<ThreadId> {
        self.0.pop_front().map(|(id, _)| id)
    }

    pub(crate) fn remove(&mut self, id: ThreadId) {
        self.0.retain(|&(queued, _)| queued != id);
    }

    pub(crate) fn highest_priority(&self) -> Option<Priority> {
        self.0.front().map(|&(_, priority)| priority)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}
