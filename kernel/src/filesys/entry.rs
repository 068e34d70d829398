//! What a directory holds: a list of entries, each a name and the sector of an inode.

use core::iter;

use machine::disk::SECTOR_SIZE;

use super::inode::Inode;
use crate::devices::block::Sector;

/// In bytes.
pub(crate) const NAME_LIMIT: usize = 14;
/// It divides a sector, so a full disk takes the whole of a new entry or none of it.
const SIZE: usize = 32;

pub(super) struct Entry {
    /// Where it is in its directory.
    pub(super) offset: usize,
    /// The sector, and then the name, padded with zeros. An entry with no name is free.
    bytes: [u8; SIZE],
}

impl Entry {
    pub(super) fn is_free(&self) -> bool {
        self.bytes[4] == 0
    }

    pub(super) fn sector(&self) -> Sector {
        Sector::from_le_bytes(self.bytes.as_chunks().0[0])
    }

    /// With at least one zero after it.
    pub(super) fn padded_name(&self) -> [u8; NAME_LIMIT + 1] {
        core::array::from_fn(|index| self.bytes[4 + index])
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        matches!(self.bytes[4..].strip_prefix(name.as_bytes()), Some([0, ..]))
    }

    /// The offset of the next one.
    pub(super) fn end(&self) -> usize {
        self.offset + SIZE
    }
}

/// A directory's entries from `start` on, with the free ones.
pub(super) fn list(directory: &Inode, start: usize) -> impl Iterator<Item = Entry> {
    let (mut batch, mut offset) = ([0; SECTOR_SIZE], start - start % SIZE);
    let mut unread = 0..0;
    iter::from_fn(move || {
        if unread.is_empty() {
            unread = 0..directory.read_at(offset, &mut batch) / SIZE;
        }
        let entry = Entry { offset, bytes: batch.as_chunks().0[unread.next()?] };
        offset = entry.end();
        Some(entry)
    })
}

/// An empty name frees the entry. Fails if the directory must grow and the disk is full.
pub(super) fn write(directory: &Inode, offset: usize, name: &str, sector: Sector) -> bool {
    let mut bytes = [0; SIZE];
    bytes[..4].copy_from_slice(&sector.to_le_bytes());
    bytes[4..][..name.len()].copy_from_slice(name.as_bytes());
    directory.write_at(offset, &bytes) == SIZE
}
