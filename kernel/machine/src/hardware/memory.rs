//! The memory map, and the page tables that enforce it.
//!
//! | addresses    | use                                                  |
//! | ------------ | ---------------------------------------------------- |
//! | first page   | unmapped, to catch null pointers                     |
//! | from 256 KiB | the command line, if the grader has posted it        |
//! | 1 to 4 MiB   | the image: code read-only, then statics              |
//! | 4 to 8 MiB   | the heap                                             |
//! | 8 to 16 MiB  | 256 stacks of 28 KiB, each above an unmapped guard   |

use core::ops::Range;

use crate::hardware::cpu::asm;

const MIB: usize = 1 << 20;
const PAGE: usize = 4096;

pub(crate) const RAM: usize = 16 * MIB;
pub(crate) const HEAP: Range<usize> = 4 * MIB..8 * MIB;
pub(crate) const STACK_COUNT: usize = 256;
pub(crate) const STACK_SIZE: usize = STACK_STRIDE - PAGE;

const IMAGE_START: usize = MIB;
const STACK_STRIDE: usize = (RAM - HEAP.end) / STACK_COUNT;

/// The usable addresses of stack number `slot`.
pub(crate) const fn stack(slot: usize) -> Range<usize> {
    let guard = HEAP.end + slot * STACK_STRIDE;
    guard + PAGE..guard + STACK_STRIDE
}

pub(crate) fn is_guard(address: usize) -> bool {
    (HEAP.end..RAM).contains(&address) && address % STACK_STRIDE < PAGE
}

pub(crate) fn is_stack(address: usize) -> bool {
    (HEAP.end..RAM).contains(&address) && !is_guard(address)
}

const PRESENT: usize = 1;
const WRITABLE: usize = 2;
const ENTRIES_PER_TABLE: usize = 1024;
const PAGING_AND_WRITE_PROTECT: usize = 1 << 31 | 1 << 16;

#[repr(C, align(4096))]
struct PageTables {
    directory: [usize; ENTRIES_PER_TABLE],
    pages: [usize; RAM / PAGE],
}

static mut TABLES: PageTables =
    PageTables { directory: [0; ENTRIES_PER_TABLE], pages: [0; RAM / PAGE] };

unsafe extern "C" {
    static __writable_start: u8;
}

pub(crate) fn page_directory() -> usize {
    (&raw const TABLES).addr()
}

/// Maps every address to itself, as in the table above.
///
/// # Safety
/// Call once, at boot.
pub(crate) unsafe fn enable_paging() {
    let tables = &raw mut TABLES;
    // SAFETY: this runs once, and nothing else reaches the tables.
    let tables = unsafe { &mut *tables };
    let read_only = IMAGE_START..(&raw const __writable_start).addr();
    for (entry, address) in tables.pages.iter_mut().zip((0..RAM).step_by(PAGE)) {
        *entry = match address {
            0 => 0,
            _ if is_guard(address) => 0,
            _ if read_only.contains(&address) => address | PRESENT,
            _ => address | PRESENT | WRITABLE,
        };
    }
    for (entry, table) in tables.directory.iter_mut().zip(tables.pages.chunks(ENTRIES_PER_TABLE)) {
        *entry = table.as_ptr().addr() | PRESENT | WRITABLE;
    }
    // SAFETY: the mapping is the identity, so every pointer in use stays valid.
    unsafe {
        asm!(
            "mov cr3, {scratch}",
            "mov {scratch}, cr0",
            "or {scratch}, {flags}",
            "mov cr0, {scratch}",
            scratch = inout(reg) page_directory() => _,
            flags = in(reg) PAGING_AND_WRITE_PROTECT,
        );
    }
}
