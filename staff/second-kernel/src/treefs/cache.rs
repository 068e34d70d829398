//! The buffer cache. Threads use an entry in one short step, so only the disk holds one for long.

use alloc::sync::Arc;

use machine::disk::SECTOR_SIZE;

use super::DISK;
use crate::devices::block::{self, Sector};
use crate::monitor::Monitor;

pub(super) type Block = [u8; SECTOR_SIZE];

const SIZE: usize = 64;
const NO_SECTOR: Sector = Sector::MAX;

struct Entry {
    sector: Sector,
    /// Gone while the disk fills it, which keeps everyone out. Shared while the disk saves it,
    /// which keeps out only writers.
    bytes: Option<Arc<Block>>,
    is_dirty: bool,
    is_accessed: bool,
}

struct Cache {
    entries: [Entry; SIZE],
    hand: usize,
}

const EMPTY: Entry = Entry { sector: NO_SECTOR, bytes: None, is_dirty: false, is_accessed: false };
static CACHE: Monitor<Cache> = Monitor::new(Cache { entries: [EMPTY; SIZE], hand: 0 });

pub(super) fn init() {
    CACHE
        .with(|cache| cache.entries.fill_with(|| Entry { bytes: Some(Arc::new([0; _])), ..EMPTY }));
}

/// Here and below, `work` runs once, inside the monitor.
pub(super) fn read<R>(sector: Sector, mut work: impl FnMut(&Block) -> R) -> R {
    access(sector, true, |entry| entry.bytes.as_deref().map(&mut work))
}

pub(super) fn write<R>(sector: Sector, mut work: impl FnMut(&mut Block) -> R) -> R {
    access(sector, true, |entry| entry.change().map(&mut work))
}

/// For `work` that sets every byte, so that the old ones need not be fetched.
pub(super) fn replace(sector: Sector, mut work: impl FnMut(&mut Block)) {
    access(sector, false, |entry| entry.change().map(&mut work));
}

/// Like [`read`], but `None` if that would mean waiting.
pub(super) fn peek<R>(sector: Sector, work: impl FnOnce(&Block) -> R) -> Option<R> {
    CACHE.with(|cache| cache.find(sector)?.bytes.as_deref().map(work))
}

/// Returns when all that had been changed before the call is on the disk.
pub(super) fn flush() {
    for index in 0..SIZE {
        let unsaved = CACHE.wait_for(|cache| match &mut cache.entries[index] {
            entry if !entry.is_dirty => Some(None),
            entry => entry.is_idle().then(|| entry.share()),
        });
        if let Some((sector, bytes)) = unsaved {
            save(index, sector, bytes);
        }
    }
}

enum Step<R> {
    Done(R),
    Save(usize, (Sector, Arc<Block>)),
    Fill(usize, Arc<Block>),
}

/// Tries `attempt` on the sector's entry, until the disk is out of its way.
fn access<R>(
    sector: Sector,
    should_fill: bool,
    mut attempt: impl FnMut(&mut Entry) -> Option<R>,
) -> R {
    let mut saved = None;
    loop {
        let step = CACHE.wait_for(|cache| {
            if let Some(entry) = cache.find(sector) {
                entry.is_accessed = true;
                return attempt(entry).map(Step::Done);
            }
            // The hand has passed a victim that had to be saved, but it is still the best one.
            let earlier = saved.take().filter(|&index: &usize| cache.entries[index].is_spare());
            let index = earlier.or_else(|| cache.choose())?;
            let entry = &mut cache.entries[index];
            if entry.is_dirty {
                return Some(Step::Save(index, entry.share()?));
            }
            (entry.sector, entry.is_accessed) = (sector, true);
            Some(if should_fill {
                Step::Fill(index, entry.bytes.take()?)
            } else {
                Step::Done(attempt(entry)?)
            })
        });
        match step {
            Step::Done(result) => return result,
            Step::Save(index, (old_sector, bytes)) => {
                save(index, old_sector, bytes);
                saved = Some(index);
            }
            Step::Fill(index, mut bytes) => {
                block::read(DISK, sector, Arc::get_mut(&mut bytes).expect("it was idle"));
                CACHE.update(|cache| cache.entries[index].bytes = Some(bytes));
            }
        }
    }
}

fn save(index: usize, sector: Sector, bytes: Arc<Block>) {
    block::write(DISK, sector, &*bytes);
    CACHE.update(|cache| {
        cache.entries[index].is_dirty = false;
        drop(bytes);
    });
}

impl Cache {
    fn find(&mut self, sector: Sector) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.sector == sector)
    }

    /// The clock algorithm. `None` if the disk holds every entry.
    fn choose(&mut self) -> Option<usize> {
        for _ in 0..2 * SIZE {
            self.hand = (self.hand + 1) % SIZE;
            if self.entries[self.hand].is_spare() {
                return Some(self.hand);
            }
            self.entries[self.hand].is_accessed = false;
        }
        None
    }
}

impl Entry {
    fn is_idle(&self) -> bool {
        self.bytes.as_ref().is_some_and(|bytes| Arc::strong_count(bytes) == 1)
    }

    fn is_spare(&self) -> bool {
        !self.is_accessed && self.is_idle()
    }

    fn share(&self) -> Option<(Sector, Arc<Block>)> {
        Some((self.sector, self.bytes.clone()?))
    }

    fn change(&mut self) -> Option<&mut Block> {
        let bytes = Arc::get_mut(self.bytes.as_mut()?)?;
        self.is_dirty = true;
        Some(bytes)
    }
}
