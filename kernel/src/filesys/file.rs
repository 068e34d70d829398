//! Open files.

use alloc::sync::Arc;
use core::sync::atomic::Ordering::SeqCst;

use super::entry::{self, NAME_LIMIT};
use super::inode::Inode;

/// An open file or directory, with a position of its own. Dropping it closes it, which may block.
pub(crate) struct File {
    inode: Arc<Inode>,
    /// Where the next read or write begins. It may be beyond the end.
    pub(crate) position: usize,
    is_directory: bool,
    is_denying_writes: bool,
}

impl File {
    pub(super) fn new(inode: Arc<Inode>) -> Self {
        Self { is_directory: inode.is_directory(), inode, position: 0, is_denying_writes: false }
    }

    /// Opens the same file again, even if it has lost its name.
    #[cfg(feature = "vm")]
    pub(crate) fn reopen(&self) -> Self {
        Self::new(self.inode.clone())
    }

    pub(crate) fn len(&self) -> usize {
        self.inode.len()
    }

    pub(crate) fn is_directory(&self) -> bool {
        self.is_directory
    }

    /// No other file has the same number while this one exists.
    pub(crate) fn inode_number(&self) -> u32 {
        self.inode.sector
    }

    /// Returns how many bytes it read, which is fewer at the end of the file.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.read_at(self.position, buffer);
        self.position += count;
        count
    }

    /// Like [`Self::read`], but leaves the position alone.
    pub(crate) fn read_at(&self, offset: usize, buffer: &mut [u8]) -> usize {
        self.inode.read_at(offset, buffer)
    }

    /// Returns how many bytes it wrote: fewer if the disk is full, and none while writes are denied.
    pub(crate) fn write(&mut self, data: &[u8]) -> usize {
        let count = self.write_at(self.position, data);
        self.position += count;
        count
    }

    /// Like [`Self::write`], but leaves the position alone.
    pub(crate) fn write_at(&self, offset: usize, data: &[u8]) -> usize {
        assert!(!self.is_directory, "only the file system writes to a directory");
        self.inode.write_at(offset, data)
    }

    /// The next name in a directory, padded with zeros.
    pub(crate) fn read_name(&mut self) -> Option<[u8; NAME_LIMIT + 1]> {
        let _entries = self.is_directory.then(|| self.inode.entries.lock())?;
        let entry = entry::list(&self.inode, self.position).find(|entry| !entry.is_free())?;
        self.position = entry.end();
        Some(entry.padded_name())
    }

    /// Stops everyone from writing to the file, until this is closed.
    pub(crate) fn deny_writes(&mut self) {
        if !self.is_denying_writes {
            self.is_denying_writes = true;
            self.inode.write_denials.fetch_add(1, SeqCst);
        }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        self.inode.write_denials.fetch_sub(self.is_denying_writes.into(), SeqCst);
    }
}
