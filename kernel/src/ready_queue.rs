//! The threads that could run, in the order in which they will.

use alloc::collections::VecDeque;

use crate::Priority;

/// Sorted by falling priority, and by arrival among equals.
pub(crate) struct ReadyQueue<Id>(VecDeque<(Id, Priority)>);

impl<Id: Copy + PartialEq> ReadyQueue<Id> {
    pub(crate) const fn new() -> Self {
        Self(VecDeque::new())
    }

    /// Makes room for `count` threads in all, so that a handler can queue them without allocating.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.0.reserve(count.saturating_sub(self.0.len()));
    }

    /// Queues a thread behind all that have its priority or a higher one.
    pub(crate) fn push(&mut self, id: Id, priority: Priority) {
        let place = self.0.partition_point(|&(_, queued)| queued >= priority);
        self.0.insert(place, (id, priority));
    }

    pub(crate) fn pop(&mut self) -> Option<Id> {
        self.0.pop_front().map(|(id, _)| id)
    }

    pub(crate) fn remove(&mut self, id: Id) {
        self.0.retain(|&(queued, _)| queued != id);
    }

    pub(crate) fn highest_priority(&self) -> Option<Priority> {
        self.0.front().map(|&(_, priority)| priority)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn queue_of(threads: &[(char, i32)]) -> ReadyQueue<char> {
        let mut queue = ReadyQueue::new();
        for &(name, priority) in threads {
            queue.push(name, Priority::new(priority));
        }
        queue
    }

    #[test]
    fn the_highest_comes_first_and_equals_keep_their_order() {
        let mut queue = queue_of(&[('a', 31), ('b', 40), ('c', 31), ('d', 0), ('e', 40)]);
        assert_eq!(queue.highest_priority(), Some(Priority::new(40)));
        assert!(core::iter::from_fn(|| queue.pop()).eq("beacd".chars()));
        assert_eq!(queue.highest_priority(), None);
    }

    #[test]
    fn removing_one_thread_leaves_the_others_in_order() {
        let mut queue = queue_of(&[('a', 31), ('b', 31), ('c', 31)]);
        queue.remove('b');
        assert!(core::iter::from_fn(|| queue.pop()).eq("ac".chars()));
    }
}
