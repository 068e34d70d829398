//! A process's open files, by number.

use alloc::vec::Vec;

use machine::heap;

use crate::filesys::File;

pub(super) const KEYBOARD: usize = 0;
pub(super) const CONSOLE: usize = 1;
const FIRST_FILE: usize = 2;

/// Keeps one process from taking the whole heap.
const LIMIT: usize = 128;

#[derive(Default)]
pub(super) struct Descriptors(Vec<Option<File>>);

impl Descriptors {
    /// Returns the lowest number that is free. If there is none, the file is closed.
    pub(super) fn insert(&mut self, file: File) -> Option<usize> {
        let index = self.0.iter().position(Option::is_none).unwrap_or(self.0.len());
        if index == self.0.len() {
            (index < LIMIT && heap::try_reserve(&mut self.0, 1).is_ok())
                .then(|| self.0.push(None))?;
        }
        self.0[index] = Some(file);
        Some(FIRST_FILE + index)
    }

    pub(super) fn get(&mut self, descriptor: usize) -> Option<&mut File> {
        self.slot(descriptor)?.as_mut()
    }

    /// Like [`Self::get`], for a call that cannot take a directory.
    pub(super) fn ordinary_file(&mut self, descriptor: usize) -> Option<&mut File> {
        self.get(descriptor).filter(|file| !file.is_directory())
    }

    pub(super) fn remove(&mut self, descriptor: usize) -> Option<File> {
        self.slot(descriptor)?.take()
    }

    fn slot(&mut self, descriptor: usize) -> Option<&mut Option<File>> {
        self.0.get_mut(descriptor.checked_sub(FIRST_FILE)?)
    }
}
