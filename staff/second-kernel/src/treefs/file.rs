//! Open files and directories.

use machine::disk::SECTOR_SIZE;

use super::directory::{self, Name};
use super::inode::{Inode, OPEN};
use super::read_ahead;

/// Has a position of its own. Dropping it closes it, which is a use of the file system.
pub(crate) struct File {
    pub(super) inode: Inode,
    /// In a file it counts bytes, and may be beyond the end. In a directory it counts entries.
    pub(crate) position: usize,
    pub(crate) is_directory: bool,
    is_denying_writes: bool,
}

impl File {
    pub(super) fn new(inode: Inode) -> Self {
        Self { is_directory: inode.is_directory(), inode, position: 0, is_denying_writes: false }
    }

    /// Opens the same file again, even if it has lost its name.
    pub(crate) fn reopen(&self) -> Self {
        Self { inode: self.inode.reopen(), position: 0, is_denying_writes: false, ..*self }
    }

    pub(crate) fn number(&self) -> u32 {
        self.inode.sector
    }

    pub(crate) fn len(&self) -> usize {
        self.inode.len()
    }

    /// Returns how many bytes it read, which is fewer at the end of the file.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.read_at(self.position, buffer);
        self.position += count;
        count
    }

    pub(crate) fn read_at(&self, offset: usize, buffer: &mut [u8]) -> usize {
        let length = self.len();
        let count = buffer.len().min(length.saturating_sub(offset));
        self.inode.read_at(offset, &mut buffer[..count]);
        let next = (offset + count).div_ceil(SECTOR_SIZE);
        if count > 0 && next * SECTOR_SIZE < length {
            read_ahead::request(self.inode.sector, next);
        }
        count
    }

    /// Returns how many bytes it wrote: fewer if the disk is full, and none while writes are denied.
    pub(crate) fn write(&mut self, data: &[u8]) -> usize {
        let count = self.write_at(self.position, data);
        self.position += count;
        count
    }

    pub(crate) fn write_at(&self, offset: usize, data: &[u8]) -> usize {
        if self.inode.with(|shared| (shared.denials == 0).then(|| shared.writers += 1)).is_none() {
            return 0;
        }
        let write = || self.inode.write_at(offset, data);
        let is_growing = offset.saturating_add(data.len()) > self.len();
        let count = if is_growing { self.inode.locked(write) } else { write() };
        OPEN.update(|open| self.inode.shared(open).writers -= 1);
        count
    }

    /// Stops everyone from writing to the file until this is closed, and waits out those who have begun.
    pub(crate) fn deny_writes(&mut self) {
        if !core::mem::replace(&mut self.is_denying_writes, true) {
            self.inode.with(|shared| shared.denials += 1);
            OPEN.wait_for(|open| (self.inode.shared(open).writers == 0).then_some(()));
        }
    }

    /// A directory's next name.
    pub(crate) fn next_name(&mut self) -> Option<Name> {
        let (place, name) = directory::name_from(&self.inode, self.position)?;
        self.position = place + 1;
        Some(name)
    }
}

impl Drop for File {
    fn drop(&mut self) {
        self.inode.with(|shared| shared.denials -= usize::from(self.is_denying_writes));
    }
}
