//! The allocator behind `Box`, `Vec` and the rest. It never blocks, so handlers may use it too.

use core::alloc::{GlobalAlloc, Layout};
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use linked_list_allocator::Heap;

use crate::hardware::{cpu, memory};
use crate::interrupts::masking::{self, InterruptsOff};
use crate::irq_cell::IrqCell;

struct Allocator(IrqCell<Heap>);

#[cfg_attr(target_os = "none", global_allocator)]
static ALLOCATOR: Allocator = Allocator(IrqCell::new(Heap::empty()));

/// The size of the last request that the heap could not meet, and what it had left.
pub(crate) static LAST_REFUSAL: IrqCell<Option<(usize, usize)>> = IrqCell::new(None);

/// # Safety
/// Call once, at boot.
pub(crate) unsafe fn init(off: &InterruptsOff) {
    let mut heap = ALLOCATOR.0.borrow_mut(off);
    // SAFETY: the memory map sets this range aside for the heap, and it is handed over once.
    unsafe { heap.init(memory::HEAP.start as *mut u8, memory::HEAP.len()) };
}

pub(crate) fn free_bytes(off: &InterruptsOff) -> usize {
    ALLOCATOR.0.borrow_mut(off).free()
}

/// Some of the heap is kept for allocations that cannot fail, such as a place in a wait queue.
pub(crate) fn can_spare(off: &InterruptsOff, bytes: usize) -> bool {
    const RESERVE: usize = 64 * 1024;
    free_bytes(off) >= RESERVE.saturating_add(bytes)
}

static IS_TIMED: AtomicBool = AtomicBool::new(false);
static TIME_SPENT: AtomicU32 = AtomicU32::new(0);

/// Runs `work`, and returns how far the time-stamp counter moved inside the allocator.
pub(crate) fn time_spent_during(work: impl FnOnce()) -> u32 {
    IS_TIMED.store(true, Relaxed);
    work();
    IS_TIMED.store(false, Relaxed);
    TIME_SPENT.swap(0, Relaxed)
}

#[inline]
fn timed<R>(work: impl FnOnce() -> R) -> R {
    let start = IS_TIMED.load(Relaxed).then(cpu::time_stamp);
    let result = work();
    if let Some(start) = start {
        TIME_SPENT.fetch_add(cpu::time_stamp().wrapping_sub(start), Relaxed);
    }
    result
}

// SAFETY: `Heap` hands out disjoint blocks of the right layout, and the cell serialises its use.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        masking::without(|off| {
            let block = timed(|| self.0.borrow_mut(off).allocate_first_fit(layout));
            if block.is_err() {
                *LAST_REFUSAL.borrow_mut(off) = Some((layout.size(), free_bytes(off)));
            }
            block.map_or(core::ptr::null_mut(), NonNull::as_ptr)
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        masking::without(|off| {
            // SAFETY: the caller returns a block that `alloc` gave it, with the same layout.
            timed(|| unsafe {
                self.0.borrow_mut(off).deallocate(NonNull::new_unchecked(block), layout)
            })
        });
    }
}
