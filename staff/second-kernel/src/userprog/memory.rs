//! A process's memory without paging: all of it is loaded at the start.

use machine::user::{AddressSpace, Frame, PAGE_SIZE, PageFault, Trap, USER_END, UserContext};

use super::elf;
use super::files::OpenFile;

pub(super) struct Memory {
    space: AddressSpace,
    /// Kept open to deny writes.
    _program: OpenFile,
}

impl Memory {
    /// Also returns the address at which the program starts.
    pub(super) fn load(program: OpenFile) -> Option<(Self, usize)> {
        let space = AddressSpace::new().ok()?;
        let entry = program.with_ref(|file| {
            elf::read(file, |page| {
                let mut frame = Frame::allocate().ok()?;
                file.read_at(page.offset, &mut frame[..page.file_bytes]);
                map_new(&space, page.address, frame, page.is_writable)
            })
        })?;
        map_new(&space, USER_END - PAGE_SIZE, Frame::allocate().ok()?, true)?;
        Some((Self { space, _program: program }, entry))
    }

    pub(super) fn run(&mut self, context: &mut UserContext) -> Trap {
        context.run(&self.space)
    }

    pub(super) fn read(&self, address: usize, buffer: &mut [u8]) -> Result<(), PageFault> {
        self.space.read(address, buffer)
    }

    pub(super) fn write(&self, address: usize, bytes: &[u8]) -> Result<(), PageFault> {
        self.space.write(address, bytes)
    }

    pub(super) fn print(
        &self,
        context: &UserContext,
        start: usize,
        size: usize,
    ) -> Result<(), PageFault> {
        context.write_console(&self.space, start, size)
    }
}

/// A damaged file may ask for the same page twice.
fn map_new(space: &AddressSpace, page: usize, frame: Frame, is_writable: bool) -> Option<()> {
    if space.flags(page).is_some() {
        return None;
    }
    space.map(page, frame, is_writable).ok()
}
