//! Which sectors are free.
//!
//! Whoever needs sectors first reserves them all. So a full disk is met before anything has
//! changed, and there is never half a job to undo.

use machine::cell::Once;
use machine::disk::SECTOR_SIZE;

use super::{DISK, cache};
use crate::bitmap::Bitmap;
use crate::devices::block::Sector;
use crate::mutex::{Guard, Mutex};

struct FreeMap {
    used: Bitmap,
    /// How many are neither used nor reserved.
    available: usize,
}

/// At first every sector counts as free.
pub(super) fn init() {
    let count = DISK.sector_count() as usize;
    FREE_MAP.call_once(|| Mutex::new(FreeMap { used: Bitmap::new(count), available: count }));
}

pub(super) fn mark_used(sector: Sector) {
    let mut map = free_map();
    map.used.set(sector as usize, true);
    map.available -= 1;
}

/// If this succeeds, the caller must go on to [`take`] just that many.
pub(super) fn reserve(count: usize) -> bool {
    let mut map = free_map();
    let left = map.available.checked_sub(count);
    left.map(|left| map.available = left).is_some()
}

/// A reserved sector, full of zeros.
pub(super) fn take() -> Sector {
    let sector = free_map().used.take().expect("one has been reserved") as Sector;
    cache::write(sector, 0, &[0; SECTOR_SIZE]);
    sector
}

pub(super) fn release(sector: Sector) {
    let mut map = free_map();
    map.used.set(sector as usize, false);
    map.available += 1;
}

static FREE_MAP: Once<Mutex<FreeMap>> = Once::new();

fn free_map() -> Guard<'static, FreeMap> {
    FREE_MAP.get().expect("`init` comes first").lock()
}
