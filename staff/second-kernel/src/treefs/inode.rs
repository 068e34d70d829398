//! Open inodes, and their bytes. What is on the disk is kept only in the cache.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use machine::disk::SECTOR_SIZE;
use machine::heap;

use super::index::{self, IS_DIRECTORY, LENGTH};
use super::{cache, free_map};
use crate::devices::block::Sector;
use crate::monitor::Monitor;
use crate::sync::Lock;

/// What all the opens of one inode share.
pub(super) struct Shared {
    sector: Sector,
    lock: Arc<Lock>,
    pub(super) opens: usize,
    pub(super) denials: usize,
    /// How many writes are in progress.
    pub(super) writers: usize,
    /// It has no name, and its sectors go when it is last closed.
    pub(super) is_removed: bool,
}

pub(super) static OPEN: Monitor<Vec<Shared>> = Monitor::new(Vec::new());

/// One open of a file or a directory. Dropping it may block.
pub(super) struct Inode {
    pub(super) sector: Sector,
    /// Held to make a file longer, or to change a directory.
    pub(super) lock: Arc<Lock>,
}

impl Inode {
    /// Makes one of `length` zeros. It counts as removed until it is given a name.
    pub(super) fn create(length: usize, is_directory: bool) -> Option<Self> {
        let blocks = length.div_ceil(SECTOR_SIZE);
        // A request that is bound to fail should not fill the disk for others meanwhile.
        if !free_map::has_room_for(1 + blocks) {
            return None;
        }
        let sector = free_map::allocate()?;
        let Some(inode) = Self::open(sector) else {
            free_map::release(sector);
            return None;
        };
        inode.with(|shared| shared.is_removed = true);
        cache::write(sector, |block| {
            index::set_word(block, LENGTH, length as u32);
            index::set_word(block, IS_DIRECTORY, is_directory.into());
        });
        (0..blocks)
            .all(|number| index::walk(sector, number, index::pointer_or_new).is_some())
            .then_some(inode)
    }

    /// Never blocks. `None` if the inode has been removed, or if there is no memory.
    pub(super) fn open(sector: Sector) -> Option<Self> {
        OPEN.with(|open| {
            if let Some(shared) = open.iter_mut().find(|shared| shared.sector == sector) {
                return (!shared.is_removed).then(|| shared.open());
            }
            let lock = heap::try_arc(Lock::new()).ok()?;
            heap::try_reserve(open, 1).ok()?;
            open.push(Shared { sector, lock, opens: 0, denials: 0, writers: 0, is_removed: false });
            open.last_mut().map(Shared::open)
        })
    }

    pub(super) fn reopen(&self) -> Self {
        self.with(Shared::open)
    }

    pub(super) fn shared<'a>(&self, open: &'a mut [Shared]) -> &'a mut Shared {
        open.iter_mut().find(|shared| shared.sector == self.sector).expect("it is open")
    }

    pub(super) fn with<R>(&self, work: impl FnOnce(&mut Shared) -> R) -> R {
        OPEN.with(|open| work(self.shared(open)))
    }

    pub(super) fn locked<R>(&self, work: impl FnOnce() -> R) -> R {
        self.lock.acquire();
        let result = work();
        self.lock.release();
        result
    }

    pub(super) fn len(&self) -> usize {
        cache::read(self.sector, |block| index::word(block, LENGTH) as usize)
    }

    pub(super) fn is_directory(&self) -> bool {
        cache::read(self.sector, |block| index::word(block, IS_DIRECTORY) != 0)
    }

    /// The sector of the block `number`. `None` at a gap.
    pub(super) fn block(&self, number: usize) -> Option<Sector> {
        index::walk(self.sector, number, index::pointer)
    }

    /// The caller keeps within the length.
    pub(super) fn read_at(&self, offset: usize, buffer: &mut [u8]) {
        let mut done = 0;
        while let Some((number, range)) = locate(offset + done, buffer.len() - done) {
            let part = &mut buffer[done..][..range.len()];
            match self.block(number) {
                Some(sector) => {
                    cache::read(sector, |block| part.copy_from_slice(&block[range.clone()]))
                }
                None => part.fill(0),
            }
            done += range.len();
        }
    }

    /// Returns how many bytes there was room for. To write beyond the end, hold the lock.
    pub(super) fn write_at(&self, offset: usize, data: &[u8]) -> usize {
        let mut done = 0;
        while let Some((number, range)) = locate(offset + done, data.len() - done)
            && let Some(sector) = index::walk(self.sector, number, index::pointer_or_new)
        {
            let part = &data[done..][..range.len()];
            match range.len() {
                SECTOR_SIZE => cache::replace(sector, |block| block.copy_from_slice(part)),
                _ => cache::write(sector, |block| block[range.clone()].copy_from_slice(part)),
            }
            done += range.len();
        }
        // The length comes last, so that no reader sees the new part before it is filled.
        if done > 0 && offset + done > self.len() {
            cache::write(self.sector, |block| {
                index::set_word(block, LENGTH, (offset + done) as u32)
            });
        }
        done
    }
}

impl Drop for Inode {
    fn drop(&mut self) {
        let is_dead = OPEN.with(|open| {
            let shared = self.shared(open);
            shared.opens -= 1;
            let is_dead = shared.opens == 0 && shared.is_removed;
            open.retain(|shared| shared.opens > 0);
            is_dead
        });
        if is_dead {
            index::destroy(self.sector);
        }
    }
}

impl Shared {
    fn open(&mut self) -> Inode {
        self.opens += 1;
        Inode { sector: self.sector, lock: Arc::clone(&self.lock) }
    }
}

/// For turning the machine off, when removed files that are still open will never be closed.
pub(super) fn destroy_removed() {
    for shared in OPEN.with(core::mem::take).iter().filter(|shared| shared.is_removed) {
        index::destroy(shared.sector);
    }
}

/// The number of the block that holds `offset`, and as much of the `wanted` bytes as lies in it.
fn locate(offset: usize, wanted: usize) -> Option<(usize, Range<usize>)> {
    let start = offset % SECTOR_SIZE;
    (wanted > 0).then(|| (offset / SECTOR_SIZE, start..SECTOR_SIZE.min(start + wanted)))
}
