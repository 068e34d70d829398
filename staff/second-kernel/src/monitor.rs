//! Shared state that threads can wait on.
//!
//! It is guarded by turning interrupts off, which is far cheaper than this kernel's locks. So the
//! closures must be short, and must not block.

use alloc::sync::Arc;
use alloc::vec::Vec;

use machine::{IrqCell, interrupts};

use crate::sync::Semaphore;

pub(crate) struct Monitor<T> {
    state: IrqCell<T>,
    waiters: IrqCell<Vec<Arc<Semaphore>>>,
}

impl<T> Monitor<T> {
    pub(crate) const fn new(state: T) -> Self {
        Self { state: IrqCell::new(state), waiters: IrqCell::new(Vec::new()) }
    }

    /// For work that nobody can be waiting for.
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        interrupts::without(|off| work(&mut self.state.borrow_mut(off)))
    }

    /// Makes a change, and has every waiter try again.
    pub(crate) fn update(&self, change: impl FnOnce(&mut T)) {
        self.with(change);
        let waiters =
            interrupts::without(|off| core::mem::take(&mut *self.waiters.borrow_mut(off)));
        waiters.iter().for_each(|waiter| waiter.up());
    }

    /// Tries `attempt` now and after each update, until it gives a result.
    pub(crate) fn wait_for<R>(&self, mut attempt: impl FnMut(&mut T) -> Option<R>) -> R {
        loop {
            let outcome = interrupts::without(|off| {
                attempt(&mut self.state.borrow_mut(off)).ok_or_else(|| {
                    let signal = Arc::new(Semaphore::new(0));
                    self.waiters.borrow_mut(off).push(Arc::clone(&signal));
                    signal
                })
            });
            match outcome {
                Ok(result) => return result,
                Err(signal) => signal.down(),
            }
        }
    }
}
