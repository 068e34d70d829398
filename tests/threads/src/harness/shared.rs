//! Data that a scenario's threads share. It relies on the machine, not on the kernel under test.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicI32, Ordering::SeqCst};

use machine::{IrqCell, interrupts};

/// A number that any thread may change.
#[derive(Clone, Copy)]
pub(crate) struct Counter(&'static AtomicI32);

impl Counter {
    pub(crate) fn new() -> Self {
        Self(Box::leak(Box::default()))
    }

    pub(crate) fn get(self) -> i32 {
        self.0.load(SeqCst)
    }

    pub(crate) fn set(self, value: i32) {
        self.0.store(value, SeqCst);
    }

    pub(crate) fn add(self, amount: i32) {
        self.0.fetch_add(amount, SeqCst);
    }
}

/// A list that any thread may add to.
#[derive(Clone, Copy)]
pub(crate) struct Log<T: 'static>(&'static IrqCell<Vec<T>>);

impl<T> Log<T> {
    pub(crate) fn new() -> Self {
        Self(Box::leak(Box::default()))
    }

    pub(crate) fn push(&self, entry: T) {
        interrupts::without(|off| self.0.borrow_mut(off).push(entry));
    }

    /// Empties the log, and returns what it held.
    pub(crate) fn take(&self) -> Vec<T> {
        interrupts::without(|off| core::mem::take(&mut *self.0.borrow_mut(off)))
    }
}
