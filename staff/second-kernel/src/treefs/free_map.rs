//! Which sectors are in use: a bit for each, kept in memory and saved with every flush.

use machine::disk::SECTOR_SIZE;

use super::DISK;
use super::cache::{self, Block};
use crate::devices::block::Sector;
use crate::monitor::Monitor;

/// The map has the disk's first sectors, and enough of them for 8 MiB.
pub(super) const SECTORS: usize = 4;
const BITS_PER_SECTOR: usize = 8 * SECTOR_SIZE;

struct FreeMap {
    blocks: [Block; SECTORS],
    is_changed: [bool; SECTORS],
    /// No sector before this one is free.
    lowest: usize,
}

static MAP: Monitor<FreeMap> =
    Monitor::new(FreeMap { blocks: [[0; _]; _], is_changed: [false; _], lowest: 0 });

/// Sectors that the disk does not have count as used.
pub(super) fn format() {
    MAP.with(|map| {
        map.blocks = [[!0; _]; _];
        map.is_changed = [true; _];
    });
    (SECTORS as Sector..DISK.sector_count().min((SECTORS * BITS_PER_SECTOR) as Sector))
        .for_each(release);
}

pub(super) fn load() {
    for index in 0..SECTORS {
        cache::read(index as Sector, |block| MAP.with(|map| map.blocks[index] = *block));
    }
}

pub(super) fn save() {
    for index in 0..SECTORS {
        if MAP.with(|map| core::mem::take(&mut map.is_changed[index])) {
            cache::replace(index as Sector, |block| MAP.with(|map| *block = map.blocks[index]));
        }
    }
}

/// A sector of zeros. `None` if the disk is full.
pub(super) fn allocate() -> Option<Sector> {
    let sector = MAP.with(|map| {
        let bytes = &map.blocks.as_flattened()[map.lowest / 8..];
        let index = bytes.iter().position(|&byte| byte != !0)?;
        map.lowest = (map.lowest / 8 + index) * 8 + bytes[index].trailing_ones() as usize;
        map.flip(map.lowest);
        Some(map.lowest as Sector)
    })?;
    cache::replace(sector, |block| block.fill(0));
    Some(sector)
}

pub(super) fn release(sector: Sector) {
    MAP.with(|map| map.flip(sector as usize));
}

pub(super) fn has_room_for(count: usize) -> bool {
    MAP.with(|map| {
        let mut free = 0;
        map.blocks.as_flattened()[map.lowest / 8..].iter().any(|byte| {
            free += byte.count_zeros() as usize;
            free >= count
        })
    })
}

impl FreeMap {
    fn flip(&mut self, sector: usize) {
        self.blocks.as_flattened_mut()[sector / 8] ^= 1 << (sector % 8);
        self.is_changed[sector / BITS_PER_SECTOR] = true;
        self.lowest = self.lowest.min(sector);
    }
}
