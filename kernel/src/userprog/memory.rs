//! A process's memory, all of which is loaded before it starts.
//!
//! The kernel never follows a program's pointer. It asks for a copy, which fails if the program
//! could not have made the same access itself.

use alloc::string::String;
use alloc::vec::Vec;

use machine::heap;
use machine::user::{AddressSpace, Frame, PAGE_SIZE, USER_END, UserContext};

use super::elf::Page;
use crate::filesys::File;

/// A program has passed a pointer to memory that is not its own.
pub(super) struct BadAddress;

pub(super) struct Memory {
    space: AddressSpace,
    /// Writes to it are denied for as long as it is open.
    executable: File,
}

impl Memory {
    pub(super) fn new(executable: File) -> Option<Self> {
        Some(Self { space: AddressSpace::new().ok()?, executable })
    }

    pub(super) fn space(&self) -> &AddressSpace {
        &self.space
    }

    pub(super) fn executable(&self) -> &File {
        &self.executable
    }

    /// Fails if the address is taken, as it may be in a damaged file, or if memory has run out.
    pub(super) fn add_page(&self, page: Page) -> Option<()> {
        if self.space.flags(page.address).is_some() {
            return None;
        }
        let mut frame = Frame::allocate().ok()?;
        self.executable.read_at(page.offset, &mut frame[..page.file_bytes]);
        self.space.map(page.address, frame, page.is_writable).ok()
    }

    pub(super) fn add_stack(&self) -> Option<()> {
        self.add_page(Page {
            address: USER_END - PAGE_SIZE,
            offset: 0,
            file_bytes: 0,
            is_writable: true,
        })
    }

    pub(super) fn read(&self, address: usize, buffer: &mut [u8]) -> Result<(), BadAddress> {
        self.space.read(address, buffer).map_err(|_| BadAddress)
    }

    /// `None` if the string is over `limit` bytes or is not text, or if memory has run out.
    pub(super) fn read_string(
        &self,
        start: usize,
        limit: usize,
    ) -> Result<Option<String>, BadAddress> {
        // A piece never crosses the edge of a page, since the string may end just before a bad one.
        const PIECE: usize = 32;
        let (mut string, mut buffer) = (Vec::new(), [0; PIECE]);
        while string.len() <= limit && heap::try_reserve(&mut string, PIECE).is_ok() {
            let address = start + string.len();
            let piece = &mut buffer[address % PIECE..];
            self.read(address, piece)?;
            let end = piece.iter().position(|&byte| byte == 0);
            string.extend_from_slice(&piece[..end.unwrap_or(piece.len())]);
            if end.is_some() {
                return Ok(String::from_utf8(string).ok().filter(|string| string.len() <= limit));
            }
        }
        Ok(None)
    }

    pub(super) fn write(&self, address: usize, bytes: &[u8]) -> Result<(), BadAddress> {
        self.space.write(address, bytes).map_err(|_| BadAddress)
    }

    /// Sends part of the buffer of the `write` call that `context` is in to the console.
    pub(super) fn print(
        &self,
        context: &UserContext,
        address: usize,
        length: usize,
    ) -> Result<(), BadAddress> {
        context.write_console(&self.space, address, length).map_err(|_| BadAddress)
    }
}
