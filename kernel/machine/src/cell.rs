//! Shared state for code that runs with interrupts on.
//!
//! A [`LockCell`] holds what a lock protects, and a [`Once`] holds what cannot be made until boot.
//!
//! ```no_run
//! use machine::cell::{LockCell, Once};
//!
//! static NAMES: Once<LockCell<Vec<String>>> = Once::new();
//!
//! NAMES.call_once(LockCell::default);
//! // Here the kernel acquires the lock that guards the names.
//! NAMES.get().expect("it is set at boot").borrow_mut().push("main".into());
//! ```

use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::panic::Location;

use crate::interrupts;
use crate::irq_cell::IrqCell;

pub use spin::Once;

/// A value that one thread at a time may borrow, and may go on borrowing while it blocks.
///
/// The cell makes nobody wait: that is the job of a lock around it. A second borrower panics, so a
/// missing lock gives a message that names both places.
#[derive(Default)]
pub struct LockCell<T> {
    borrowed_at: IrqCell<Option<&'static Location<'static>>>,
    value: UnsafeCell<T>,
}

// SAFETY: `borrowed_at` admits one borrower. The value moves between threads, hence `T: Send`.
unsafe impl<T: Send> Sync for LockCell<T> {}

impl<T> LockCell<T> {
    /// A cell that nobody has borrowed.
    pub const fn new(value: T) -> Self {
        Self { borrowed_at: IrqCell::new(None), value: UnsafeCell::new(value) }
    }

    /// Borrows the value. If it is borrowed already, panics and names both places.
    #[track_caller]
    pub fn borrow_mut(&self) -> Exclusive<'_, T> {
        let here = Location::caller();
        if let Some(earlier) =
            interrupts::without(|off| self.borrowed_at.borrow_mut(off).replace(here))
        {
            panic!(
                "this LockCell is still borrowed from {earlier}; hold a lock around every use of it"
            );
        }
        Exclusive { cell: self, _value: PhantomData }
    }
}

/// The one borrow of a [`LockCell`], which ends when this is dropped.
pub struct Exclusive<'a, T> {
    cell: &'a LockCell<T>,
    _value: PhantomData<&'a mut T>,
}

impl<T> Deref for Exclusive<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: `borrowed_at` admits no other borrower while `self` lives.
        unsafe { &*self.cell.value.get() }
    }
}

impl<T> DerefMut for Exclusive<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as for `deref`.
        unsafe { &mut *self.cell.value.get() }
    }
}

impl<T> Drop for Exclusive<'_, T> {
    fn drop(&mut self) {
        interrupts::without(|off| *self.cell.borrowed_at.borrow_mut(off) = None);
    }
}
