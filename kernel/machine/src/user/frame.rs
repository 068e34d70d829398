//! Pages of physical memory.

use core::ops::{Deref, DerefMut, Range};

use crate::exam::shortage;
use crate::hardware::memory::{self, USER_FRAMES, USER_TABLES};
use crate::heap::OutOfMemory;
use crate::interrupts::{self, InterruptsOff};
use crate::irq_cell::IrqCell;

/// In bytes.
pub const PAGE_SIZE: usize = memory::PAGE;

/// As many as Pintos has for its programs in 4 MiB of memory.
const USUAL_FRAMES: usize = 384;

/// A page of memory for a user program, which is freed when dropped.
///
/// Mapping a frame gives it to the address space, and unmapping gives it back. So while the kernel
/// holds one, no program can reach it, and it is just an array of bytes.
#[derive(Debug)]
pub struct Frame(pub(super) usize);

impl Frame {
    /// A frame full of zeros. There are 384, unless the kernel flag `-ul` gives another number.
    pub fn allocate() -> Result<Self, OutOfMemory> {
        FRAMES.take().map(Self)
    }
}

impl Deref for Frame {
    type Target = [u8; PAGE_SIZE];

    fn deref(&self) -> &Self::Target {
        // SAFETY: the page is mapped for the kernel, and this is its only owner.
        unsafe { &*(self.0 as *const _) }
    }
}

impl DerefMut for Frame {
    fn deref_mut(&mut self) -> &mut Self::Target {
        // SAFETY: as for `deref`.
        unsafe { &mut *(self.0 as *mut _) }
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: the page came from this pool, and its only owner is done with it.
        unsafe { FRAMES.give_back(self.0) };
    }
}

static FRAMES: Pool = Pool::new();
pub(super) static TABLES: Pool = Pool::new();

pub(crate) fn init(off: &InterruptsOff, frames: Option<usize>) {
    let (frames, most) = (frames.unwrap_or(USUAL_FRAMES), USER_FRAMES.len() / PAGE_SIZE);
    assert!(frames <= most, "`-ul` can be {most} at the most");
    FRAMES.0.borrow_mut(off).unused = USER_FRAMES.start..USER_FRAMES.start + frames * PAGE_SIZE;
    TABLES.0.borrow_mut(off).unused = USER_TABLES;
}

pub(super) struct Pool(IrqCell<FreePages>);

struct FreePages {
    /// Those that have never been handed out.
    unused: Range<usize>,
    /// The last to be given back, or 0. Each such page begins with the address of the one before it.
    freed: usize,
}

impl Pool {
    const fn new() -> Self {
        Self(IrqCell::new(FreePages { unused: 0..0, freed: 0 }))
    }

    /// The address of a page of zeros.
    pub(super) fn take(&self) -> Result<usize, OutOfMemory> {
        if shortage::strikes() {
            return Err(OutOfMemory);
        }
        let page = interrupts::without(|off| {
            let mut pages = self.0.borrow_mut(off);
            if pages.freed == 0 {
                return pages.unused.nth(PAGE_SIZE - 1).map(|last| last + 1 - PAGE_SIZE);
            }
            // SAFETY: a page on the list is the pool's own, and `give_back` wrote this word.
            let next = unsafe { (pages.freed as *const usize).read() };
            Some(core::mem::replace(&mut pages.freed, next))
        });
        let page = page.ok_or(OutOfMemory)?;
        // SAFETY: the page is mapped for the kernel, and nobody else has it.
        unsafe { (page as *mut u8).write_bytes(0, PAGE_SIZE) };
        Ok(page)
    }

    /// # Safety
    /// The page must have come from this pool, and must not be used again.
    pub(super) unsafe fn give_back(&self, page: usize) {
        interrupts::without(|off| {
            let earlier = core::mem::replace(&mut self.0.borrow_mut(off).freed, page);
            // SAFETY: the caller has given the page up.
            unsafe { (page as *mut usize).write(earlier) };
        });
    }
}
