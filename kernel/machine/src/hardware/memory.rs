//! The memory map, and the page tables that enforce it.
//!
//! Addresses below [`KERNEL_BASE`] belong to user programs. The kernel sees physical memory from there up.
//!
//! | physical addresses | use                                                  |
//! | ------------------ | ---------------------------------------------------- |
//! | first page         | unmapped                                             |
//! | from 256 KiB       | the command line, if the grader has posted it        |
//! | 1 to 4 MiB         | the image: code read-only, then statics              |
//! | 4 to 8 MiB         | the heap                                             |
//! | 8 to 16 MiB        | 256 stacks of 28 KiB, each above an unmapped guard   |
//! | 16 to 18 MiB       | the page tables of user programs                     |
//! | 18 to 20 MiB       | their frames                                         |
//! | 20 to 256 MiB      | what the grader has attached: files and disks        |
//!
//! A machine that runs no programs has only the first 16 MiB.

use core::ops::Range;

use crate::hardware::cpu;

const MIB: usize = 1 << 20;
pub(crate) const PAGE: usize = 4096;
const LARGE_PAGE: usize = 4 * MIB;

pub(crate) const KERNEL_BASE: usize = 0xc000_0000;
/// How much memory every machine has.
pub(crate) const RAM: usize = 16 * MIB;

// These are addresses as the kernel sees them.
const IMAGE_START: usize = KERNEL_BASE + MIB;
pub(crate) const HEAP: Range<usize> = KERNEL_BASE + 4 * MIB..KERNEL_BASE + 8 * MIB;
const STACKS: Range<usize> = HEAP.end..KERNEL_BASE + RAM;
pub(crate) const USER_TABLES: Range<usize> = STACKS.end..STACKS.end + 2 * MIB;
pub(crate) const USER_FRAMES: Range<usize> = USER_TABLES.end..USER_TABLES.end + 2 * MIB;
pub(crate) const ATTACHMENTS: Range<usize> = USER_FRAMES.end..KERNEL_BASE + 256 * MIB;
/// The interrupt controllers' registers, which keep their physical addresses.
const APICS: usize = 0xfec0_0000;

pub(crate) const STACK_COUNT: usize = 256;
pub(crate) const STACK_SIZE: usize = STACK_STRIDE - PAGE;
const STACK_STRIDE: usize = (STACKS.end - STACKS.start) / STACK_COUNT;

/// The usable addresses of stack number `slot`.
pub(crate) const fn stack(slot: usize) -> Range<usize> {
    let guard = STACKS.start + slot * STACK_STRIDE;
    guard + PAGE..guard + STACK_STRIDE
}

pub(crate) fn is_guard(address: usize) -> bool {
    STACKS.contains(&address) && address % STACK_STRIDE < PAGE
}

pub(crate) fn is_stack(address: usize) -> bool {
    STACKS.contains(&address) && !is_guard(address)
}

// The bits of an entry in a page table or a directory.
pub(crate) const PRESENT: usize = 1;
pub(crate) const WRITABLE: usize = 1 << 1;
pub(crate) const USER: usize = 1 << 2;
const UNCACHED: usize = 1 << 4;
pub(crate) const ACCESSED: usize = 1 << 5;
pub(crate) const DIRTY: usize = 1 << 6;
const LARGE: usize = 1 << 7;

pub(crate) const ENTRIES_PER_TABLE: usize = 1024;
pub(crate) const FIRST_KERNEL_ENTRY: usize = KERNEL_BASE / LARGE_PAGE;

#[repr(C, align(4096))]
pub(crate) struct Table<const ENTRIES: usize>([usize; ENTRIES]);

/// As the boot code finds it, this also maps the first large page to itself, since that code runs there.
pub(crate) static mut KERNEL_DIRECTORY: Table<ENTRIES_PER_TABLE> = {
    let (mut entries, flags) = ([0; ENTRIES_PER_TABLE], PRESENT | WRITABLE | LARGE);
    entries[0] = flags;
    entries[APICS / LARGE_PAGE] = APICS | flags | UNCACHED;
    let mut address = KERNEL_BASE;
    while address < ATTACHMENTS.end {
        entries[address / LARGE_PAGE] = (address - KERNEL_BASE) | flags;
        address += LARGE_PAGE;
    }
    Table(entries)
};

static mut KERNEL_PAGES: Table<{ RAM / PAGE }> = Table([0; RAM / PAGE]);

unsafe extern "C" {
    static __writable_start: u8;
}

pub(crate) fn kernel_directory() -> usize {
    (&raw const KERNEL_DIRECTORY).addr()
}

pub(crate) const fn physical(address: usize) -> usize {
    address - KERNEL_BASE
}

/// Maps the first 16 MiB page by page, as in the table above, and nothing below [`KERNEL_BASE`].
///
/// # Safety
/// Call once, at boot.
pub(crate) unsafe fn protect() {
    let (directory, pages) = (&raw mut KERNEL_DIRECTORY, &raw mut KERNEL_PAGES);
    // SAFETY: this runs once, and nothing else reaches the tables until it has.
    let (directory, pages) = unsafe { (&mut (*directory).0, &mut (*pages).0) };
    let read_only = IMAGE_START..(&raw const __writable_start).addr();
    for (entry, address) in pages.iter_mut().zip((KERNEL_BASE..).step_by(PAGE)) {
        *entry = match address {
            KERNEL_BASE => 0,
            _ if is_guard(address) => 0,
            _ if read_only.contains(&address) => physical(address) | PRESENT,
            _ => physical(address) | PRESENT | WRITABLE,
        };
    }
    directory[0] = 0;
    for (entry, table) in
        directory[FIRST_KERNEL_ENTRY..].iter_mut().zip(pages.chunks(ENTRIES_PER_TABLE))
    {
        *entry = physical(table.as_ptr().addr()) | PRESENT | WRITABLE;
    }
    // SAFETY: every address in use still leads where it did.
    unsafe { cpu::set_page_directory(physical(kernel_directory())) };
}
