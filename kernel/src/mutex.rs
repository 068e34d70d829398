//! A lock that owns what it protects, so that nobody can forget to take it or to release it.

use core::ops::{Deref, DerefMut};

use machine::cell::{Exclusive, LockCell};

use crate::sync::Lock;

pub(crate) struct Mutex<T> {
    lock: Lock,
    value: LockCell<T>,
}

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { lock: Lock::new(), value: LockCell::new(value) }
    }

    /// May block. The lock is held until the guard is dropped.
    pub(crate) fn lock(&self) -> Guard<'_, T> {
        self.lock.acquire();
        Guard { value: self.value.borrow_mut(), _held: Held(&self.lock) }
    }
}

/// Fields are dropped in order, so the borrow ends before the next thread can get the lock.
pub(crate) struct Guard<'a, T> {
    value: Exclusive<'a, T>,
    _held: Held<'a>,
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

struct Held<'a>(&'a Lock);

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}
