//! A file's contents: one run of sectors, whose length is fixed when the file is made.

use core::ops::Range;

use machine::disk::SECTOR_SIZE;

use super::DISK;
use super::free_map::FreeMap;
use crate::devices::block::{self, Sector};

/// Says where a file's bytes are. On the disk it has a sector to itself, which begins with `start` and `length`.
// TODO(growth): point to each sector, so that they need not lie side by side.
#[derive(Clone, Copy)]
pub(super) struct Inode {
    pub(super) sector: Sector,
    start: Sector,
    pub(super) length: usize,
}

impl Inode {
    /// Makes a file of `length` zeros, and writes its inode to `sector`.
    pub(super) fn create(free_map: &mut FreeMap, sector: Sector, length: usize) -> Option<Self> {
        let start = free_map.allocate(sectors_for(length))?;
        let mut bytes = [0; SECTOR_SIZE];
        for data in start..start + sectors_for(length) {
            block::write(DISK, data, &bytes);
        }
        bytes[..4].copy_from_slice(&start.to_le_bytes());
        bytes[4..8].copy_from_slice(&(length as u32).to_le_bytes());
        block::write(DISK, sector, &bytes);
        Some(Self { sector, start, length })
    }

    pub(super) fn load(sector: Sector) -> Self {
        let mut bytes = [0; SECTOR_SIZE];
        block::read(DISK, sector, &mut bytes);
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        Self { sector, start: word(0), length: word(1) as usize }
    }

    pub(super) fn destroy(self, free_map: &mut FreeMap) {
        free_map.release(self.start, sectors_for(self.length));
        free_map.release(self.sector, 1);
    }

    /// Returns how many bytes it read, which is fewer at the end of the file.
    pub(super) fn read_at(self, offset: usize, buffer: &mut [u8]) -> usize {
        let (mut bytes, mut done) = ([0; SECTOR_SIZE], 0);
        while let Some((sector, part)) = self.locate(offset + done, buffer.len() - done) {
            let wanted = &mut buffer[done..][..part.len()];
            done += part.len();
            if part.len() >= SECTOR_SIZE {
                block::read(DISK, sector, wanted);
            } else {
                block::read(DISK, sector, &mut bytes);
                wanted.copy_from_slice(&bytes[part]);
            }
        }
        done
    }

    /// Returns how many bytes it wrote, which is fewer at the end of the file.
    pub(super) fn write_at(self, offset: usize, data: &[u8]) -> usize {
        let (mut bytes, mut done) = ([0; SECTOR_SIZE], 0);
        while let Some((sector, part)) = self.locate(offset + done, data.len() - done) {
            let given = &data[done..][..part.len()];
            done += part.len();
            if part.len() >= SECTOR_SIZE {
                block::write(DISK, sector, given);
            } else {
                // The disk writes only whole sectors, so the rest of this one must be read first.
                block::read(DISK, sector, &mut bytes);
                bytes[part].copy_from_slice(given);
                block::write(DISK, sector, &bytes);
            }
        }
        done
    }

    /// The sector that holds the byte at `offset`, and as much of the `wanted` bytes as one request can
    /// move: a part of that sector, or whole sectors from there on.
    fn locate(self, offset: usize, wanted: usize) -> Option<(Sector, Range<usize>)> {
        let within = offset % SECTOR_SIZE;
        let length = match wanted.min(self.length.saturating_sub(offset)) {
            length if within == 0 && length >= SECTOR_SIZE => length - length % SECTOR_SIZE,
            length => length.min(SECTOR_SIZE - within),
        };
        (length > 0).then(|| (self.start + (offset / SECTOR_SIZE) as u32, within..within + length))
    }
}

fn sectors_for(length: usize) -> u32 {
    length.div_ceil(SECTOR_SIZE) as u32
}
