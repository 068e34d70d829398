//! The one directory: a file of entries, each a name and the sector of an inode.

use super::free_map::FreeMap;
use super::inode::Inode;
use crate::devices::block::Sector;

/// In bytes.
const NAME_LIMIT: usize = 14;
const FILE_LIMIT: usize = 16;
const ROOT_SECTOR: Sector = 0;

/// The sector, and then the name, padded with zeros. An entry with no name is free.
type Entry = [u8; 4 + NAME_LIMIT];

/// Every change is written to the disk at once, and the entries are also kept in memory.
// TODO(directories): keep entries in a file that grows, and let them name other directories.
pub(super) struct Directory {
    inode: Inode,
    entries: [Entry; FILE_LIMIT],
}

impl Directory {
    pub(super) fn format(free_map: &mut FreeMap) -> Self {
        let inode = Inode::create(free_map, ROOT_SECTOR, FILE_LIMIT * size_of::<Entry>());
        Self::read(inode.expect("an empty disk has room for a directory"))
    }

    pub(super) fn load() -> Self {
        Self::read(Inode::load(ROOT_SECTOR))
    }

    pub(super) fn look_up(&self, name: &str) -> Option<Sector> {
        self.find(name).filter(|_| !name.is_empty()).map(|(_, sector)| sector)
    }

    /// Fails if the name is empty, too long or taken, or if the directory is full.
    pub(super) fn add(&mut self, name: &str, sector: Sector) -> bool {
        let is_usable = (1..=NAME_LIMIT).contains(&name.len()) && self.find(name).is_none();
        let Some((index, _)) = self.find("").filter(|_| is_usable) else { return false };
        self.set(index, name, sector);
        true
    }

    /// Returns the sector that the name led to.
    pub(super) fn remove(&mut self, name: &str) -> Option<Sector> {
        let (index, sector) = self.find(name).filter(|_| !name.is_empty())?;
        self.set(index, "", 0);
        Some(sector)
    }

    fn read(inode: Inode) -> Self {
        let mut entries = [[0; _]; _];
        inode.read_at(0, entries.as_flattened_mut());
        Self { inode, entries }
    }

    fn find(&self, name: &str) -> Option<(usize, Sector)> {
        let has_name = |entry: &Entry| {
            entry[4..]
                .strip_prefix(name.as_bytes())
                .is_some_and(|rest| matches!(rest, [] | [0, ..]))
        };
        let index = self.entries.iter().position(has_name)?;
        Some((index, Sector::from_le_bytes(self.entries[index].as_chunks().0[0])))
    }

    fn set(&mut self, index: usize, name: &str, sector: Sector) {
        let entry = &mut self.entries[index];
        entry.fill(0);
        entry[..4].copy_from_slice(&sector.to_le_bytes());
        entry[4..][..name.len()].copy_from_slice(name.as_bytes());
        self.inode.write_at(index * entry.len(), entry);
    }
}
