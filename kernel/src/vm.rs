//! Virtual memory: a process's pages are loaded when it first touches them, and evicted when frames run out.
//!
//! This file has what each process has. Then read `page`, `frames` and `swap`.
//! No page is ever pinned. The kernel's copies fault as a program's accesses do, and are tried again.

mod frames;
mod page;
mod swap;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use machine::heap;
use machine::user::{AddressSpace, PAGE_SIZE, PageFault, USER_END};

use crate::filesys::File;
use crate::userprog::elf;
use page::{FilePart, Page, Source};

/// The addresses that a stack may grow into.
const STACK: Range<usize> = USER_END - 8 * 1024 * 1024..USER_END;
/// `pusha` writes this far below the stack pointer before it moves it.
const LONGEST_PUSH: usize = 32;

/// Called once, before any program runs.
pub(crate) fn init() {
    frames::init();
    swap::init();
}

/// A process's pages, whether or not they are in memory. Only its own thread changes the list.
pub(crate) struct Pages {
    space: Arc<AddressSpace>,
    /// Writes to it are denied for as long as it is open.
    executable: Arc<File>,
    by_address: BTreeMap<usize, Arc<Page>>,
    /// The addresses of each mapped file. A mapping's id is the number of its first page.
    mappings: Vec<Range<usize>>,
}

impl Pages {
    pub(crate) fn new(executable: File) -> Option<Self> {
        Some(Self {
            space: heap::try_arc(AddressSpace::new().ok()?).ok()?,
            executable: heap::try_arc(executable).ok()?,
            by_address: BTreeMap::new(),
            mappings: Vec::new(),
        })
    }

    pub(crate) fn space(&self) -> &AddressSpace {
        &self.space
    }

    /// Only notes where the program's pages are, and returns the address at which it starts.
    pub(crate) fn add_program(&mut self) -> Option<usize> {
        let file = self.executable.clone();
        elf::read(&file, |elf::Page { address, offset, file_bytes, is_writable }| {
            let part = FilePart { file: file.clone(), offset, length: file_bytes };
            self.add(address, is_writable, Source::Program(part))
        })
    }

    pub(crate) fn add_stack_page(&mut self, address: usize) -> Option<()> {
        self.add(address, true, Source::Zeros)
    }

    /// Brings in the page that an access needs. Fails if it is not allowed, or if memory and swap are full.
    pub(crate) fn handle_fault(&mut self, fault: PageFault, stack_pointer: usize) -> Option<()> {
        let address = fault.address - fault.address % PAGE_SIZE;
        let is_on_stack = STACK.contains(&address) && fault.address + LONGEST_PUSH >= stack_pointer;
        if is_on_stack && !self.by_address.contains_key(&address) {
            self.add_stack_page(address)?;
        }
        let page =
            self.by_address.get(&address).filter(|page| page.is_writable || !fault.is_write)?;
        if page.load(frames::allocate()?)? {
            frames::add(page.clone());
        }
        Some(())
    }

    /// Maps the whole of a file from `start` on, and returns the mapping's id.
    pub(crate) fn map_file(&mut self, file: &File, start: usize) -> Option<usize> {
        let length = file.len();
        let range = start..start.checked_add(length)?;
        let is_allowed = start > 0 && start.is_multiple_of(PAGE_SIZE) && range.end <= STACK.start;
        if length == 0 || !is_allowed || self.by_address.range(range.clone()).next().is_some() {
            return None;
        }
        heap::try_reserve(&mut self.mappings, 1).ok()?;
        let file = heap::try_arc(file.reopen()).ok()?;
        for offset in (0..length).step_by(PAGE_SIZE) {
            let part =
                FilePart { file: file.clone(), offset, length: PAGE_SIZE.min(length - offset) };
            if self.add(start + offset, true, Source::Mapped(part)).is_none() {
                self.remove(range);
                return None;
            }
        }
        self.mappings.push(range);
        Some(start / PAGE_SIZE)
    }

    pub(crate) fn unmap_file(&mut self, id: usize) {
        if let Some(index) = self.mappings.iter().position(|range| range.start / PAGE_SIZE == id) {
            let range = self.mappings.swap_remove(index);
            self.remove(range);
        }
    }

    /// Fails if the address is taken, as it may be in a damaged program, or if the heap is full.
    fn add(&mut self, address: usize, is_writable: bool, source: Source) -> Option<()> {
        if self.by_address.contains_key(&address) {
            return None;
        }
        let page = Page::new(self.space.clone(), address, is_writable, source);
        self.by_address.insert(address, heap::try_arc(page).ok()?);
        Some(())
    }

    fn remove(&mut self, range: Range<usize>) {
        frames::forget(&self.space, &range);
        for (_, page) in self.by_address.extract_if(range, |_, _| true) {
            page.discard();
        }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        self.remove(0..USER_END);
    }
}
