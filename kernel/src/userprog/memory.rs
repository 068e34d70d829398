//! Reaching a process's memory.
//!
//! The kernel never follows a program's pointer. It asks for a copy, which faults if the program's
//! own access would have. The fault is then handled in the same way, and the copy is tried again.

use alloc::string::String;
use alloc::vec::Vec;

use machine::heap;
use machine::user::{AddressSpace, PageFault, Trap, USER_END, UserContext};

#[cfg(not(feature = "vm"))]
pub(super) use super::eager::Pages;
#[cfg(feature = "vm")]
pub(super) use crate::vm::Pages;

/// A program has passed a pointer to memory that is not its own, or that cannot be brought in.
pub(super) struct BadAddress;

pub(super) struct Memory {
    pub(super) pages: Pages,
    /// As it was when the program last stopped. It says how far the stack may grow.
    stack_pointer: usize,
}

impl Memory {
    pub(super) fn new(pages: Pages) -> Self {
        Self { pages, stack_pointer: USER_END }
    }

    /// Runs the program until it makes a call, or does what it must not.
    pub(super) fn run(&mut self, context: &mut UserContext) -> Trap {
        loop {
            let trap = context.run(self.pages.space());
            self.stack_pointer = context.stack_pointer();
            match trap {
                Trap::PageFault(fault) if self.handle_fault(fault).is_ok() => {}
                _ => return trap,
            }
        }
    }

    pub(super) fn read(&mut self, address: usize, buffer: &mut [u8]) -> Result<(), BadAddress> {
        self.access(|space| space.read(address, buffer))
    }

    /// `None` if the string is over `limit` bytes or is not text, or if memory has run out.
    pub(super) fn read_string(
        &mut self,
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

    pub(super) fn write(&mut self, address: usize, bytes: &[u8]) -> Result<(), BadAddress> {
        self.access(|space| space.write(address, bytes))
    }

    /// Sends part of the buffer of the `write` call that `context` is in to the console.
    pub(super) fn print(
        &mut self,
        context: &UserContext,
        address: usize,
        length: usize,
    ) -> Result<(), BadAddress> {
        self.access(|space| context.write_console(space, address, length))
    }

    /// A copy starts again after each fault, so it must be short enough for its pages to be in memory together.
    fn access(
        &mut self,
        mut copy: impl FnMut(&AddressSpace) -> Result<(), PageFault>,
    ) -> Result<(), BadAddress> {
        while let Err(fault) = copy(self.pages.space()) {
            self.handle_fault(fault)?;
        }
        Ok(())
    }

    fn handle_fault(&mut self, fault: PageFault) -> Result<(), BadAddress> {
        self.pages.handle_fault(fault, self.stack_pointer).ok_or(BadAddress)
    }
}
