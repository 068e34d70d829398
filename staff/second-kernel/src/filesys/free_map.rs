//! Which sectors are in use: a bit for each, kept in memory and on the disk.

use alloc::vec;
use alloc::vec::Vec;

use machine::disk::SECTOR_SIZE;

use super::DISK;
use crate::devices::block::{self, Sector};

/// The map begins here. The root directory's inode comes before it.
const FIRST_SECTOR: Sector = 1;

pub(super) struct FreeMap {
    bits: Vec<u8>,
}

impl FreeMap {
    /// The map of a disk that holds nothing but the map, and room for the root's inode.
    pub(super) fn format() -> Self {
        let mut map = Self::all_free();
        map.mark(0, FIRST_SECTOR + (map.bits.len() / SECTOR_SIZE) as u32, true);
        map
    }

    pub(super) fn load() -> Self {
        let mut map = Self::all_free();
        block::read(DISK, FIRST_SECTOR, &mut map.bits);
        map
    }

    /// Finds `count` free sectors in a row, and returns the first.
    pub(super) fn allocate(&mut self, count: u32) -> Option<Sector> {
        let mut first = 0;
        for sector in 0..DISK.sector_count() {
            if self.bits[sector as usize / 8] & 1 << (sector % 8) != 0 {
                first = sector + 1;
            } else if sector + 1 - first >= count {
                self.mark(first, count, true);
                return Some(first);
            }
        }
        None
    }

    pub(super) fn release(&mut self, first: Sector, count: u32) {
        self.mark(first, count, false);
    }

    fn all_free() -> Self {
        let bytes = (DISK.sector_count() as usize).div_ceil(8);
        Self { bits: vec![0; bytes.next_multiple_of(SECTOR_SIZE)] }
    }

    fn mark(&mut self, first: Sector, count: u32, is_used: bool) {
        for sector in first..first + count {
            let (byte, bit) = (&mut self.bits[sector as usize / 8], 1 << (sector % 8));
            *byte = if is_used { *byte | bit } else { *byte & !bit };
        }
        block::write(DISK, FIRST_SECTOR, &self.bits);
    }
}
