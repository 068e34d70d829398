//! Allocation that can fail.
//!
//! `Box::new`, `Arc::new` and `Vec::push` stop the machine when the heap is full. That will do for
//! small things that the kernel bounds. Whatever a user program can ask for again and again should
//! come from here. These give up while 64 KiB are still free, which leaves room for the rest.
//!
//! ```no_run
//! use machine::heap::{self, OutOfMemory};
//!
//! fn remember(names: &mut Vec<[u8; 14]>, name: [u8; 14]) -> Result<(), OutOfMemory> {
//!     heap::try_reserve(names, 1)?;
//!     names.push(name); // There is room, so this does not allocate.
//!     Ok(())
//! }
//! ```

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::hint::black_box;

use crate::exam::shortage;
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::heap;

/// There is no memory for what was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// Like `Box::new`. On failure the value is dropped.
pub fn try_box<T>(value: T) -> Result<Box<T>, OutOfMemory> {
    with_room_for::<T, _, _>(value, Box::new)
}

/// Like `Arc::new`. On failure the value is dropped.
pub fn try_arc<T>(value: T) -> Result<Arc<T>, OutOfMemory> {
    #[repr(C)]
    struct WithCounts<T>([usize; 2], T);
    with_room_for::<WithCounts<T>, _, _>(value, Arc::new)
}

/// Makes room for `more` items, so that pushing them cannot fail.
pub fn try_reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), OutOfMemory> {
    let wanted = items.len().saturating_add(more);
    if wanted <= items.capacity() {
        return Ok(());
    }
    let bytes = wanted.max(2 * items.capacity()).saturating_mul(size_of::<T>());
    let has_room =
        interrupts::without(|off| can_spare(off, bytes) && items.try_reserve(more).is_ok());
    if has_room { Ok(()) } else { Err(OutOfMemory) }
}

fn can_spare(off: &InterruptsOff, bytes: usize) -> bool {
    !shortage::strikes() && heap::can_spare(off, bytes)
}

/// A block that has just been freed is there for `allocate`, since nothing can run in between.
fn with_room_for<Block, T, R>(value: T, allocate: fn(T) -> R) -> Result<R, OutOfMemory> {
    let result = interrupts::without(|off| {
        let has_room = can_spare(off, size_of::<Block>())
            && black_box(&mut Vec::<Block>::new()).try_reserve_exact(1).is_ok();
        if has_room { Ok(allocate(value)) } else { Err(value) }
    });
    // Dropping the value may block, so interrupts are back on by now.
    result.map_err(|_| OutOfMemory)
}
