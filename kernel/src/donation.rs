//! Priority donation: a thread that waits for a lock lends its priority to the holder.
//!
//! A thread's priority is the highest of its base priority and its donors' priorities. It is always
//! worked out afresh from that rule, so there is no saved value to restore, or to restore wrongly.

use crate::Policy;
use crate::scheduler::Scheduler;
use crate::thread::ThreadId;

/// Recomputes a thread's priority, then that of each holder down the chain that it waits on.
pub(crate) fn refresh(scheduler: &mut Scheduler, first: ThreadId) {
    if scheduler.policy == Policy::Mlfqs {
        return;
    }
    let mut next = Some(first);
    while let Some(id) = next {
        let base = scheduler.thread(id).base_priority;
        let donors = scheduler.threads().filter(|thread| thread.donee == Some(id));
        let priority = donors.map(|donor| donor.priority).fold(base, Ord::max);
        // Nothing further down can change either. This also ends the walk round a deadlock.
        if priority == scheduler.thread(id).priority {
            return;
        }
        scheduler.reprioritise(id, priority);
        next = scheduler.thread(id).donee;
    }
}
