//! A program's page tables.

use core::cell::Cell;
use core::mem::ManuallyDrop;
use core::ptr;
use core::sync::atomic::Ordering::Relaxed;

use super::frame::{Frame, PAGE_SIZE, TABLES};
use crate::clock;
use crate::exam::trace;
use crate::hardware::cpu;
use crate::hardware::memory::{
    self, ACCESSED, DIRTY, ENTRIES_PER_TABLE, FIRST_KERNEL_ENTRY, KERNEL_BASE, PRESENT, USER,
    WRITABLE, physical,
};
use crate::heap::OutOfMemory;
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::activity::{self, PageFault};
use crate::runtime::statistics::{EVICTIONS, PAGE_FAULTS, PAGE_TABLES};

/// A program's addresses are those below this one. Its stack begins here.
pub const USER_END: usize = KERNEL_BASE;

/// Says which frame is at each of a program's pages. Dropping it frees them all.
///
/// Any thread may use it, even while its program runs. Each change takes effect in one step, and so
/// does each page of a copy.
#[derive(Debug)]
pub struct AddressSpace {
    directory: usize,
}

/// What the page tables say of a page that is mapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageFlags {
    /// Whether the program may write to it.
    pub is_writable: bool,
    /// Whether it has been read or written, by the program or by a copy.
    pub is_accessed: bool,
    /// Whether it has been written, by the program or by a copy.
    pub is_dirty: bool,
}

impl AddressSpace {
    /// One with nothing mapped.
    pub fn new() -> Result<Self, OutOfMemory> {
        let directory = new_table()?;
        let kernel_half =
            |directory: usize| (directory as *mut usize).wrapping_add(FIRST_KERNEL_ENTRY);
        let (from, to) = (kernel_half(memory::kernel_directory()), kernel_half(directory));
        // SAFETY: both are whole directories, and the new one is ours alone.
        unsafe { ptr::copy(from, to, ENTRIES_PER_TABLE - FIRST_KERNEL_ENTRY) };
        Ok(Self { directory })
    }

    /// Puts `frame` at the address `page`. If there is no memory for a page table, the frame is freed.
    ///
    /// Panics if `page` is not the start of a page below [`USER_END`], or if it is mapped already.
    #[track_caller]
    pub fn map(&self, page: usize, frame: Frame, is_writable: bool) -> Result<(), OutOfMemory> {
        assert!(
            page < USER_END && page.is_multiple_of(PAGE_SIZE),
            "{page:#x} is not the start of a user page"
        );
        let was_free = interrupts::without(|off| {
            let table = &self.table(off, self.directory)[page / PAGE_SIZE / ENTRIES_PER_TABLE];
            if table.get() == 0 {
                table.set(physical(new_table()?) | PRESENT | WRITABLE | USER);
            }
            let flags = PRESENT | USER | if is_writable { WRITABLE } else { 0 };
            let free = self.place_for(off, page).filter(|entry| entry.get() == 0);
            Ok(free.map(|entry| entry.set(physical(ManuallyDrop::new(frame).0) | flags)).is_some())
        })?;
        assert!(was_free, "the page at {page:#x} is mapped already");
        Ok(())
    }

    /// Takes the frame out of the page that holds `address`, with the flags that it had at that moment.
    pub fn unmap(&self, address: usize) -> Option<(Frame, PageFlags)> {
        self.clear(address, !0).map(|entry| (Frame(target_of(entry)), PageFlags::of(entry)))
    }

    /// Like [`Self::unmap`], for a page whose frame is wanted for another. The machine counts and traces these.
    pub fn evict(&self, address: usize) -> Option<(Frame, PageFlags)> {
        self.unmap(address).inspect(|(_, flags)| {
            EVICTIONS.fetch_add(1, Relaxed);
            let state = if flags.is_dirty { "dirty" } else { "clean" };
            let page = address - address % PAGE_SIZE;
            trace::event(format_args!("evict {} evict the {state} page {page:#x}", clock::ticks()));
        })
    }

    /// `None` if the page that holds `address` is not mapped.
    pub fn flags(&self, address: usize) -> Option<PageFlags> {
        interrupts::without(|off| self.entry(off, address).map(|entry| PageFlags::of(entry.get())))
    }

    /// Clears the page's accessed bit, and says whether it was set.
    pub fn clear_accessed(&self, address: usize) -> bool {
        self.clear(address, ACCESSED).is_some_and(|entry| entry & ACCESSED != 0)
    }

    /// Clears the page's dirty bit, and says whether it was set.
    pub fn clear_dirty(&self, address: usize) -> bool {
        self.clear(address, DIRTY).is_some_and(|entry| entry & DIRTY != 0)
    }

    /// Fills `buffer` from the program's memory, as if the program were reading it. Any address may be tried.
    /// After a fault, the bytes before it have been copied.
    pub fn read(&self, address: usize, buffer: &mut [u8]) -> Result<(), PageFault> {
        self.each_part(address, buffer.len(), false, |memory, done, length| {
            // SAFETY: the part lies within one frame, which stays mapped while interrupts are off.
            unsafe { ptr::copy(memory, buffer[done..].as_mut_ptr(), length) }
        })
    }

    /// Like [`Self::read`], in the other direction. A page that is not writable gives a fault.
    pub fn write(&self, address: usize, bytes: &[u8]) -> Result<(), PageFault> {
        self.each_part(address, bytes.len(), true, |memory, done, length| {
            // SAFETY: as for `read`.
            unsafe { ptr::copy(bytes[done..].as_ptr(), memory, length) }
        })
    }

    /// Calls `copy` with each part that lies within one page, the bytes before it, and its length.
    fn each_part(
        &self,
        start: usize,
        length: usize,
        is_write: bool,
        mut copy: impl FnMut(*mut u8, usize, usize),
    ) -> Result<(), PageFault> {
        let (needed, marks) =
            if is_write { (WRITABLE, ACCESSED | DIRTY) } else { (PRESENT, ACCESSED) };
        let mut done = 0;
        while done < length {
            // This cannot wrap, since the copy would have faulted at `USER_END` first.
            let address = start + done;
            let part = (length - done).min(PAGE_SIZE - address % PAGE_SIZE);
            interrupts::without(|off| {
                let entry = self.entry(off, address).filter(|entry| entry.get() & needed != 0);
                let result = entry.ok_or(PageFault { address, is_write }).map(|entry| {
                    entry.set(entry.get() | marks);
                    copy((target_of(entry.get()) + address % PAGE_SIZE) as *mut u8, done, part);
                });
                activity::note_copy(off, result);
                result.inspect_err(count_fault)
            })?;
            done += part;
        }
        Ok(())
    }

    /// Reads a byte for the machine's own purposes, so it leaves no mark.
    pub(super) fn peek(&self, off: &InterruptsOff, address: usize) -> Option<u8> {
        let frame = target_of(self.entry(off, address)?.get());
        // SAFETY: the byte is in a frame that stays mapped while interrupts are off.
        Some(unsafe { ((frame + address % PAGE_SIZE) as *const u8).read() })
    }

    pub(super) fn peek_word(&self, off: &InterruptsOff, address: usize) -> Option<usize> {
        if !address.is_multiple_of(4) {
            let byte = |index| self.peek(off, address.checked_add(index)?);
            return Some(u32::from_le_bytes([byte(0)?, byte(1)?, byte(2)?, byte(3)?]) as usize);
        }
        let frame = target_of(self.entry(off, address)?.get());
        // SAFETY: as for `peek`, and an aligned word does not cross a page.
        Some(unsafe { ((frame + address % PAGE_SIZE) as *const usize).read() })
    }

    pub(super) fn activate(&self, _off: &InterruptsOff) {
        if !self.is_active() {
            // SAFETY: `new` copied the kernel's half, and `drop` puts the kernel's own directory back.
            unsafe { cpu::set_page_directory(physical(self.directory)) };
        }
    }

    fn is_active(&self) -> bool {
        cpu::page_directory() == physical(self.directory)
    }

    /// Returns the entry as it was, if the page is mapped.
    fn clear(&self, address: usize, bits: usize) -> Option<usize> {
        interrupts::without(|off| {
            let entry = self.entry(off, address)?;
            let before = entry.replace(entry.get() & !bits);
            if self.is_active() {
                cpu::forget_translation(address);
            }
            Some(before)
        })
    }

    fn entry<'a>(&'a self, off: &'a InterruptsOff, address: usize) -> Option<&'a Cell<usize>> {
        self.place_for(off, address).filter(|entry| entry.get() != 0)
    }

    fn place_for<'a>(&'a self, off: &'a InterruptsOff, address: usize) -> Option<&'a Cell<usize>> {
        let number = address / PAGE_SIZE;
        let tables = &self.table(off, self.directory)[..FIRST_KERNEL_ENTRY];
        let table =
            tables.get(number / ENTRIES_PER_TABLE).map(Cell::get).filter(|&table| table != 0)?;
        Some(&self.table(off, target_of(table))[number % ENTRIES_PER_TABLE])
    }

    /// `address` is that of the directory, or of one of its tables.
    fn table<'a>(
        &'a self,
        _off: &'a InterruptsOff,
        address: usize,
    ) -> &'a [Cell<usize>; ENTRIES_PER_TABLE] {
        // SAFETY: the tables last as long as `self`, and no other thread runs while interrupts are off.
        unsafe { &*(address as *const _) }
    }
}

impl Drop for AddressSpace {
    fn drop(&mut self) {
        interrupts::without(|off| {
            if self.is_active() {
                // SAFETY: this is the kernel's own directory.
                unsafe { cpu::set_page_directory(physical(memory::kernel_directory())) };
            }
            let in_use = |entry: &Cell<usize>| (entry.get() != 0).then(|| target_of(entry.get()));
            for table in
                self.table(off, self.directory)[..FIRST_KERNEL_ENTRY].iter().filter_map(in_use)
            {
                self.table(off, table)
                    .iter()
                    .filter_map(in_use)
                    .for_each(|frame| drop(Frame(frame)));
                // SAFETY: the table came from this pool, and the processor has stopped using it.
                unsafe { TABLES.give_back(table) };
                PAGE_TABLES.fetch_sub(1, Relaxed);
            }
            // SAFETY: as above.
            unsafe { TABLES.give_back(self.directory) };
            PAGE_TABLES.fetch_sub(1, Relaxed);
        });
    }
}

impl PageFlags {
    fn of(entry: usize) -> Self {
        let [is_writable, is_accessed, is_dirty] =
            [WRITABLE, ACCESSED, DIRTY].map(|bit| entry & bit != 0);
        Self { is_writable, is_accessed, is_dirty }
    }
}

fn new_table() -> Result<usize, OutOfMemory> {
    let table = TABLES.take()?;
    PAGE_TABLES.fetch_add(1, Relaxed);
    Ok(table)
}

pub(super) fn count_fault(fault: &PageFault) {
    PAGE_FAULTS.fetch_add(1, Relaxed);
    trace::event(format_args!("fault {} page fault: a {fault}", clock::ticks()));
}

/// Where the kernel sees the frame or table that an entry names.
fn target_of(entry: usize) -> usize {
    KERNEL_BASE + (entry & !(PAGE_SIZE - 1))
}
