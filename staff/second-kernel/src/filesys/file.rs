//! Open files.

use machine::heap;

use super::inode::Inode;
use super::{Volume, volume};
use crate::devices::block::Sector;

/// An open file, with a position of its own. Dropping it closes it, which is a use of the file system.
pub(crate) struct File {
    inode: Inode,
    /// Where the next read or write begins. It may be beyond the end.
    pub(crate) position: usize,
    is_denying_writes: bool,
}

/// What all the opens of one file share.
pub(super) struct OpenInode {
    inode: Inode,
    opens: usize,
    denials: usize,
    /// Its name is gone, and its sectors go when it is last closed.
    is_removed: bool,
}

impl File {
    /// Opens the same file again, even if it has lost its name.
    pub(crate) fn reopen(&self) -> Self {
        self.shared(&mut volume()).opens += 1;
        Self { inode: self.inode, position: 0, is_denying_writes: false }
    }

    pub(crate) fn len(&self) -> usize {
        self.inode.length
    }

    /// Returns how many bytes it read, which is fewer at the end of the file.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.read_at(self.position, buffer);
        self.position += count;
        count
    }

    /// Like [`Self::read`], but leaves the position alone.
    pub(crate) fn read_at(&self, offset: usize, buffer: &mut [u8]) -> usize {
        let _volume = volume();
        self.inode.read_at(offset, buffer)
    }

    /// Returns how many bytes it wrote: fewer at the end of the file, and none while writes are denied.
    pub(crate) fn write(&mut self, data: &[u8]) -> usize {
        let count = self.write_at(self.position, data);
        self.position += count;
        count
    }

    /// Like [`Self::write`], but leaves the position alone.
    pub(crate) fn write_at(&self, offset: usize, data: &[u8]) -> usize {
        let mut volume = volume();
        if self.shared(&mut volume).denials > 0 {
            return 0;
        }
        self.inode.write_at(offset, data)
    }

    /// Stops everyone from writing to the file, until this is closed.
    pub(crate) fn deny_writes(&mut self) {
        if !self.is_denying_writes {
            self.is_denying_writes = true;
            self.shared(&mut volume()).denials += 1;
        }
    }

    fn shared<'a>(&self, volume: &'a mut Volume) -> &'a mut OpenInode {
        volume.find_open(self.inode.sector).expect("the file is open")
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let mut volume = volume();
        let shared = self.shared(&mut volume);
        shared.opens -= 1;
        shared.denials -= usize::from(self.is_denying_writes);
        if shared.opens == 0 && shared.is_removed {
            self.inode.destroy(&mut volume.free_map);
        }
        volume.open.retain(|shared| shared.opens > 0);
    }
}

impl Volume {
    /// `None` if there is no memory.
    pub(super) fn open_inode(&mut self, sector: Sector) -> Option<File> {
        if self.find_open(sector).is_none() {
            heap::try_reserve(&mut self.open, 1).ok()?;
            self.open.push(OpenInode {
                inode: Inode::load(sector),
                opens: 0,
                denials: 0,
                is_removed: false,
            });
        }
        let shared = self.find_open(sector)?;
        shared.opens += 1;
        Some(File { inode: shared.inode, position: 0, is_denying_writes: false })
    }

    /// For a file that has lost its name.
    pub(super) fn remove_inode(&mut self, sector: Sector) {
        match self.find_open(sector) {
            Some(shared) => shared.is_removed = true,
            None => Inode::load(sector).destroy(&mut self.free_map),
        }
    }

    fn find_open(&mut self, sector: Sector) -> Option<&mut OpenInode> {
        self.open.iter_mut().find(|shared| shared.inode.sector == sector)
    }
}
