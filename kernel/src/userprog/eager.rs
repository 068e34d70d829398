//! A process's pages when there is no virtual memory: all of them are loaded before it starts.

use machine::user::{AddressSpace, Frame, PageFault};

use super::elf;
use crate::filesys::File;

pub(super) struct Pages {
    space: AddressSpace,
    /// Writes to it are denied for as long as it is open.
    executable: File,
}

impl Pages {
    pub(super) fn new(executable: File) -> Option<Self> {
        Some(Self { space: AddressSpace::new().ok()?, executable })
    }

    pub(super) fn space(&self) -> &AddressSpace {
        &self.space
    }

    /// Returns the address at which it starts.
    pub(super) fn add_program(&mut self) -> Option<usize> {
        elf::read(&self.executable, |page| {
            let mut frame = Frame::allocate().ok()?;
            self.executable.read_at(page.offset, &mut frame[..page.file_bytes]);
            self.add(page.address, frame, page.is_writable)
        })
    }

    pub(super) fn add_stack_page(&mut self, address: usize) -> Option<()> {
        self.add(address, Frame::allocate().ok()?, true)
    }

    /// Nothing is left to load, so every fault is the program's mistake.
    pub(super) fn handle_fault(&mut self, _: PageFault, _stack_pointer: usize) -> Option<()> {
        None
    }

    /// Fails if the address is taken, as it may be in a damaged program, or if memory has run out.
    fn add(&self, address: usize, frame: Frame, is_writable: bool) -> Option<()> {
        if self.space.flags(address).is_some() {
            return None;
        }
        self.space.map(address, frame, is_writable).ok()
    }
}
