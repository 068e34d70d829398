//! Slots of one page each on the swap disk.

use alloc::vec::Vec;

use machine::disk::{Disk, SECTOR_SIZE};
use machine::user::PAGE_SIZE;

use crate::devices::block::Sector;
use crate::monitor::Monitor;

/// A slot goes by its first sector.
static FREE: Monitor<Vec<Sector>> = Monitor::new(Vec::new());

pub(super) fn init() {
    let size = (PAGE_SIZE / SECTOR_SIZE) as Sector;
    let slots = (0..Disk::Swap.sector_count() / size).map(|index| index * size).collect();
    FREE.with(|free| *free = slots);
}

pub(super) fn allocate() -> Option<Sector> {
    FREE.with(Vec::pop)
}

pub(super) fn release(slot: Sector) {
    FREE.with(|free| free.push(slot));
}
