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

pub(super) struct Directory(Inode);

impl Directory {
    pub(super) fn format(free_map: &mut FreeMap) -> Self {
        let inode = Inode::create(free_map, ROOT_SECTOR, FILE_LIMIT * size_of::<Entry>());
        Self(inode.expect("an empty disk has room for a directory"))
    }

    pub(super) fn load() -> Self {
        Self(Inode::load(ROOT_SECTOR))
    }

    pub(super) fn look_up(&self, name: &str) -> Option<Sector> {
        self.find(name).filter(|_| !name.is_empty()).map(|(_, sector)| sector)
    }

    /// Fails if the name is empty, too long or taken, or if the directory is full.
    pub(super) fn add(&self, name: &str, sector: Sector) -> bool {
        let is_usable = (1..=NAME_LIMIT).contains(&name.len()) && self.find(name).is_none();
        let Some((index, _)) = self.find("").filter(|_| is_usable) else { return false };
        self.set(index, name, sector);
        true
    }

    /// Returns the sector that the name led to.
    pub(super) fn remove(&self, name: &str) -> Option<Sector> {
        let (index, sector) = self.find(name).filter(|_| !name.is_empty())?;
        self.set(index, "", 0);
        Some(sector)
    }

    fn find(&self, name: &str) -> Option<(usize, Sector)> {
        let mut entries = [[0; size_of::<Entry>()]; FILE_LIMIT];
        self.0.read_at(0, entries.as_flattened_mut());
        let has_name =
            |entry: &Entry| entry[4..].split(|&byte| byte == 0).next() == Some(name.as_bytes());
        let index = entries.iter().position(has_name)?;
        Some((index, Sector::from_le_bytes(entries[index].as_chunks().0[0])))
    }

    fn set(&self, index: usize, name: &str, sector: Sector) {
        let mut entry: Entry = [0; _];
        entry[..4].copy_from_slice(&sector.to_le_bytes());
        entry[4..][..name.len()].copy_from_slice(name.as_bytes());
        self.0.write_at(index * entry.len(), &entry);
    }
}
