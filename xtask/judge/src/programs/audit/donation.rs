//! The priorities that donation may give.

use super::interval::Interval;
use super::state::{Object, SchedulerState, ThreadStatus};

impl SchedulerState {
    /// Gives every thread the least priority that satisfies the rule of donation. A thread that has been
    /// woken from a lock may count as its holder, as a waiter, as both or as neither, so that is a range.
    pub fn apply_donation(&mut self) {
        if self.is_mlfqs {
            return;
        }
        let is_woken = |id: &usize| {
            self.awaited_lock(*id).is_some() && self.threads[*id].status != ThreadStatus::Blocked
        };
        let woken: Vec<_> = (0..self.threads.len()).filter(is_woken).collect();
        let least = self.lent_priorities(&[]);
        let most = if woken.is_empty() { least.clone() } else { self.lent_priorities(&woken) };
        self.moment += 1;
        for (id, (low, high)) in least.into_iter().zip(most).enumerate() {
            if self.threads[id].status != ThreadStatus::Absent {
                self.set_priority(id, Interval { low, high });
            }
        }
    }

    /// Each of `woken` counts as both a holder and a waiter, and other woken threads as neither.
    fn lent_priorities(&self, woken: &[usize]) -> Vec<i64> {
        let mut priorities: Vec<_> = self.threads.iter().map(|thread| thread.base).collect();
        let lends =
            |id: &usize| self.threads[*id].status == ThreadStatus::Blocked || woken.contains(id);
        let mut lenders: Vec<_> = (0..self.threads.len()).collect();
        while let Some(lender) = lenders.pop() {
            let Some(lock) = self.awaited_lock(lender).filter(|_| lends(&lender)) else { continue };
            let heirs = woken.iter().copied().filter(|&id| self.awaited_lock(id) == Some(lock));
            for borrower in self.locks[lock].holder.into_iter().chain(heirs) {
                if priorities[borrower] < priorities[lender] {
                    priorities[borrower] = priorities[lender];
                    lenders.push(borrower);
                }
            }
        }
        priorities
    }

    fn awaited_lock(&self, id: usize) -> Option<usize> {
        match self.threads[id].waits_for {
            Some(Object::Lock(lock)) => Some(lock),
            _ => None,
        }
    }
}
