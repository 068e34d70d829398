//! Short strings, for programs that have no heap.

use core::fmt::{self, Display, Write};
use core::ops::Deref;

use super::fail;

#[derive(Clone, Copy)]
pub(crate) struct Text<const CAPACITY: usize> {
    bytes: [u8; CAPACITY],
    length: usize,
}

impl<const CAPACITY: usize> Text<CAPACITY> {
    pub(crate) fn of(text: impl Display) -> Self {
        let mut all = Self { bytes: [0; CAPACITY], length: 0 };
        all.push(text);
        all
    }

    /// Fails the test if there is no room.
    pub(crate) fn push(&mut self, text: impl Display) {
        if write!(self, "{text}").is_err() {
            fail!("\"{}{text}\" is over {CAPACITY} bytes long", &**self);
        }
    }

    /// `length` is one that it has had before.
    pub(crate) fn truncate(&mut self, length: usize) {
        assert!(self.is_char_boundary(length));
        self.length = length;
    }
}

impl<const CAPACITY: usize> Write for Text<CAPACITY> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.bytes.get_mut(self.length..self.length + text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}

impl<const CAPACITY: usize> Deref for Text<CAPACITY> {
    type Target = str;

    fn deref(&self) -> &str {
        // SAFETY: only whole strings are added, and it is cut only between characters.
        unsafe { str::from_utf8_unchecked(&self.bytes[..self.length]) }
    }
}
