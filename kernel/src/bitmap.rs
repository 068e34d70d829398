//! Which of a disk's sectors or slots are in use.

use alloc::vec;
use alloc::vec::Vec;

const BITS: usize = u32::BITS as usize;

pub(crate) struct Bitmap {
    words: Vec<u32>,
    length: usize,
}

impl Bitmap {
    /// With all of them free.
    pub(crate) fn new(length: usize) -> Self {
        Self { words: vec![0; length.div_ceil(BITS)], length }
    }

    /// Marks the first that is free as used, and returns it.
    pub(crate) fn take(&mut self) -> Option<usize> {
        let word = self.words.iter().position(|&word| word != u32::MAX)?;
        let index = word * BITS + self.words[word].trailing_ones() as usize;
        (index < self.length).then(|| self.set(index, true))?;
        Some(index)
    }

    pub(crate) fn set(&mut self, index: usize, is_used: bool) {
        let (word, bit) = (&mut self.words[index / BITS], 1 << (index % BITS));
        *word = if is_used { *word | bit } else { *word & !bit };
    }
}
