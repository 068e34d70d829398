//! One process's memory: its faults, its stack, its mappings, and the kernel's copies.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use machine::heap;
use machine::user::{AddressSpace, PAGE_SIZE, PageFault, Trap, USER_END, UserContext};

use super::frames::{self, Pin};
use super::page::{Extent, Home, PageTable};
use crate::filesys::File;
use crate::monitor::Monitor;
use crate::userprog::elf;
use crate::userprog::files::OpenFile;

const STACK: Range<usize> = USER_END - (1 << 20)..USER_END;
/// How far below the stack pointer the stack grows. The assignment allows anything under a page, but
/// `pt-bad-read` measures its page from a local variable, and so wants 4,048 bytes to be bad.
const REACH: usize = PAGE_SIZE - 128;

struct Mapping {
    id: i32,
    range: Range<usize>,
    _file: Arc<OpenFile>,
}

/// Dropping it writes back its mappings, and frees its frames and slots.
pub(crate) struct Memory {
    table: Arc<PageTable>,
    /// As it was when the program last stopped.
    stack_pointer: usize,
    mappings: Vec<Mapping>,
    next_id: i32,
    /// Kept open to load from, and to deny writes.
    program: Arc<OpenFile>,
}

impl Memory {
    /// Also returns the address at which the program starts.
    pub(crate) fn load(program: OpenFile) -> Option<(Self, usize)> {
        let table = PageTable { space: AddressSpace::new().ok()?, pages: Monitor::new(Vec::new()) };
        let memory = Self {
            table: heap::try_arc(table).ok()?,
            stack_pointer: USER_END,
            mappings: Vec::new(),
            next_id: 0,
            program: heap::try_arc(program).ok()?,
        };
        let Self { table, program, .. } = &memory;
        let add = |page: elf::Page| {
            table.add(page.address, 1, page.is_writable, |_| match page.file_bytes {
                0 => Home::Zeros,
                length => {
                    Home::Program(Extent { file: program.clone(), offset: page.offset, length })
                }
            })
        };
        let entry = program.with_ref(|file| elf::read(file, add))?;
        table.add(USER_END - PAGE_SIZE, 1, true, |_| Home::Zeros)?;
        Some((memory, entry))
    }

    /// Runs the program until it makes a call, or faults in a way that cannot be served.
    pub(crate) fn run(&mut self, context: &mut UserContext) -> Trap {
        loop {
            let trap = context.run(&self.table.space);
            self.stack_pointer = context.stack_pointer();
            if !matches!(trap, Trap::PageFault(fault) if self.serve(fault).is_ok()) {
                return trap;
            }
        }
    }

    pub(crate) fn read(&self, address: usize, buffer: &mut [u8]) -> Result<(), PageFault> {
        buffer.chunks_mut(PAGE_SIZE).enumerate().try_for_each(|(index, part)| {
            self.copy(|space| space.read(address + index * PAGE_SIZE, part))
        })
    }

    pub(crate) fn write(&self, address: usize, bytes: &[u8]) -> Result<(), PageFault> {
        bytes.chunks(PAGE_SIZE).enumerate().try_for_each(|(index, part)| {
            self.copy(|space| space.write(address + index * PAGE_SIZE, part))
        })
    }

    pub(crate) fn print(
        &self,
        context: &UserContext,
        start: usize,
        size: usize,
    ) -> Result<(), PageFault> {
        let end = start.saturating_add(size);
        let parts = (start..end).step_by(PAGE_SIZE).map(|at| (at, PAGE_SIZE.min(end - at)));
        // Nothing of a bad buffer is printed.
        for address in parts.clone().flat_map(|(at, length)| [at, at + (length - 1)]) {
            self.admit(PageFault { address, is_write: false })?;
        }
        for (at, length) in parts {
            self.copy(|space| context.write_console(space, at, length))?;
        }
        Ok(())
    }

    /// Returns the mapping's id.
    pub(crate) fn map(&mut self, file: OpenFile, start: usize) -> Option<i32> {
        let size = file.with_ref(File::len);
        if !(PAGE_SIZE..USER_END).contains(&start)
            || !start.is_multiple_of(PAGE_SIZE)
            || size > USER_END - start
        {
            return None;
        }
        let (id, file) = (self.next_id, heap::try_arc(file).ok()?);
        self.next_id = id.checked_add(1)?;
        heap::try_reserve(&mut self.mappings, 1).ok()?;
        self.table.add(start, size.div_ceil(PAGE_SIZE), true, |offset| {
            Home::Mapped(Extent {
                file: file.clone(),
                offset,
                length: PAGE_SIZE.min(size - offset),
            })
        })?;
        self.mappings.push(Mapping { id, range: start..start + size, _file: file });
        Some(id)
    }

    /// `None` if there is no such mapping.
    pub(crate) fn unmap(&mut self, id: i32) -> Option<()> {
        let index = self.mappings.iter().position(|mapping| mapping.id == id)?;
        let mapping = self.mappings.swap_remove(index);
        self.release(mapping.range);
        Some(())
    }

    /// Repeats a copy until it succeeds. It spans two pages at most, and no more are pinned.
    fn copy(
        &self,
        mut attempt: impl FnMut(&AddressSpace) -> Result<(), PageFault>,
    ) -> Result<(), PageFault> {
        let mut pins = [None, None];
        while let Err(fault) = attempt(&self.table.space) {
            pins[fault.address / PAGE_SIZE % 2] = Some(self.serve(fault)?);
        }
        Ok(())
    }

    fn serve(&self, fault: PageFault) -> Result<Pin<'_>, PageFault> {
        frames::load(&self.table, self.admit(fault)?).ok_or(fault)
    }

    /// Returns the page of an access that the program may make, and grows the stack if need be.
    fn admit(&self, access: PageFault) -> Result<usize, PageFault> {
        let page = access.address - access.address % PAGE_SIZE;
        let is_allowed = match self.table.with(page, |page| page.is_writable) {
            Some(is_writable) => is_writable || !access.is_write,
            None => {
                STACK.contains(&page)
                    && access.address + REACH >= self.stack_pointer
                    && self.table.add(page, 1, true, |_| Home::Zeros).is_some()
            }
        };
        if is_allowed { Ok(page) } else { Err(access) }
    }

    fn release(&self, range: Range<usize>) {
        frames::forget(&self.table, &range);
        self.table.remove(range);
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.release(0..USER_END);
    }
}
