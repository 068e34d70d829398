//! The allocator behind `Box`, `Vec` and the rest. It never blocks, so handlers may use it too.

use core::alloc::{GlobalAlloc, Layout};
use core::ptr::NonNull;

use linked_list_allocator::Heap;

use crate::hardware::memory;
use crate::interrupts::{self, InterruptsOff};
use crate::irq_cell::IrqCell;
use crate::runtime::fault;

struct Allocator(IrqCell<Heap>);

#[cfg_attr(target_os = "none", global_allocator)]
static ALLOCATOR: Allocator = Allocator(IrqCell::new(Heap::empty()));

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

// SAFETY: `Heap` hands out disjoint blocks of the right layout, and the cell serialises its use.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        interrupts::without(|off| {
            let block = self.0.borrow_mut(off).allocate_first_fit(layout);
            match block {
                Ok(block) => block.as_ptr(),
                Err(()) => fault::out_of_memory(layout.size(), free_bytes(off)),
            }
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        interrupts::without(|off| {
            // SAFETY: the caller returns a block that `alloc` gave it, with the same layout.
            unsafe { self.0.borrow_mut(off).deallocate(NonNull::new_unchecked(block), layout) }
        });
    }
}
