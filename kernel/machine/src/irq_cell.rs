//! State shared between threads and interrupt handlers.

use core::cell::{Cell, UnsafeCell};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::panic::Location;

use crate::interrupts::masking::InterruptsOff;

/// A value that can be reached only with interrupts off, by one borrower at a time.
///
/// End each borrow before switching threads. Otherwise the next thread to want the value panics.
///
/// ```no_run
/// use machine::{IrqCell, interrupts};
///
/// static WAKE_UPS: IrqCell<u32> = IrqCell::new(0);
///
/// interrupts::without(|off| *WAKE_UPS.borrow_mut(off) += 1);
/// ```
pub struct IrqCell<T> {
    borrowed_at: Cell<Option<&'static Location<'static>>>,
    value: UnsafeCell<T>,
}

// SAFETY: there is one processor, `borrowed_at` is touched only while an `InterruptsOff` token is
// alive, and it admits one borrower. The value moves between threads, hence `T: Send`.
unsafe impl<T: Send> Sync for IrqCell<T> {}

impl<T> IrqCell<T> {
    /// A cell that nobody has borrowed.
    pub const fn new(value: T) -> Self {
        Self { borrowed_at: Cell::new(None), value: UnsafeCell::new(value) }
    }

    /// Borrows the value. If it is borrowed already, panics and names both places.
    #[inline]
    #[track_caller]
    pub fn borrow_mut<'a>(&'a self, _off: &'a InterruptsOff) -> Borrowed<'a, T> {
        if let Some(earlier) = self.borrowed_at.replace(Some(Location::caller())) {
            borrowed_twice(earlier);
        }
        Borrowed { cell: self, _off: PhantomData }
    }

    pub(crate) fn try_borrow_mut<'a>(&'a self, off: &'a InterruptsOff) -> Option<Borrowed<'a, T>> {
        self.borrowed_at.get().is_none().then(|| self.borrow_mut(off))
    }
}

impl<T: Default> Default for IrqCell<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// The one borrow of an [`IrqCell`], which ends when this is dropped.
pub struct Borrowed<'a, T> {
    cell: &'a IrqCell<T>,
    _off: PhantomData<(&'a InterruptsOff, &'a mut T)>,
}

impl<T> Deref for Borrowed<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: `borrowed_at` admits no other borrower while `self` lives.
        unsafe { &*self.cell.value.get() }
    }
}

impl<T> DerefMut for Borrowed<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as for `deref`.
        unsafe { &mut *self.cell.value.get() }
    }
}

impl<T> Drop for Borrowed<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.cell.borrowed_at.set(None);
    }
}

#[cold]
#[track_caller]
fn borrowed_twice(earlier: &Location) -> ! {
    panic!("this IrqCell is still borrowed from {earlier}; end that borrow first")
}
