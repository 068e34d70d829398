//! A file or a directory, apart from its name: bytes that can be read, written and added to.

use alloc::collections::BTreeMap;
use alloc::sync::{Arc, Weak};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use machine::cell::Once;
use machine::disk::SECTOR_SIZE;
use machine::heap;

use super::{cache, free_map, index};
use crate::devices::block::Sector;
use crate::mutex::{Guard, Mutex};

pub(super) const ROOT: Sector = 0;

// The words of an inode's header.
const LENGTH: usize = 0;
const IS_DIRECTORY: usize = 1;
const PARENT: usize = 2;

/// All who have one inode open share one of these. What is on the disk stays in the cache.
pub(super) struct Inode {
    pub(super) sector: Sector,
    /// No directory has it, so its sectors go when it is last closed.
    pub(super) is_nameless: AtomicBool,
    pub(super) write_denials: AtomicUsize,
    /// For a directory: held while its entries are searched or changed.
    pub(super) entries: Mutex<()>,
    /// Held by a write that adds to the end. Other reads and writes need no lock of the inode's.
    growth: Mutex<()>,
    last_block_read: AtomicUsize,
}

pub(super) fn init() {
    OPEN.call_once(|| Mutex::new(BTreeMap::new()));
}

/// Makes the root an empty directory, and its own parent.
pub(super) fn format_root() {
    cache::write(ROOT, 0, &[0; SECTOR_SIZE]);
    index::set_word(ROOT, IS_DIRECTORY, 1);
}

impl Inode {
    /// `None` if there is no memory.
    pub(super) fn open(sector: Sector) -> Option<Arc<Self>> {
        // Made before the table is locked, since dropping an inode locks the table too.
        let fresh = heap::try_arc(Self {
            sector,
            is_nameless: AtomicBool::new(false),
            write_denials: AtomicUsize::new(0),
            entries: Mutex::new(()),
            growth: Mutex::new(()),
            last_block_read: AtomicUsize::new(usize::MAX),
        });
        let mut open = open_inodes();
        if let Some(inode) = open.get(&sector).and_then(Weak::upgrade) {
            return Some(inode);
        }
        let fresh = fresh.ok()?;
        open.insert(sector, Arc::downgrade(&fresh));
        Some(fresh)
    }

    /// A file of `length` zeros that has no name yet. `None` if the disk or the heap is full.
    pub(super) fn create(length: usize) -> Option<Arc<Self>> {
        let sector = free_map::reserve(1).then(free_map::take)?;
        let Some(inode) = Self::open(sector) else {
            free_map::release(sector);
            return None;
        };
        inode.is_nameless.store(true, SeqCst);
        inode.add_blocks(0, length).then(|| index::set_word(sector, LENGTH, length as u32))?;
        Some(inode)
    }

    pub(super) fn make_directory(&self, parent: &Self) {
        index::set_word(self.sector, IS_DIRECTORY, 1);
        index::set_word(self.sector, PARENT, parent.sector);
    }

    pub(super) fn len(&self) -> usize {
        index::word(self.sector, LENGTH) as usize
    }

    pub(super) fn is_directory(&self) -> bool {
        index::word(self.sector, IS_DIRECTORY) != 0
    }

    /// Only a directory has one.
    pub(super) fn parent(&self) -> Sector {
        index::word(self.sector, PARENT)
    }

    /// Returns how many bytes it read, which is fewer at the end of the file.
    pub(super) fn read_at(&self, offset: usize, buffer: &mut [u8]) -> usize {
        let length = self.len();
        let count = buffer.len().min(length.saturating_sub(offset));
        if count == 0 {
            return 0;
        }
        for (sector, within, part) in self.parts(offset, count) {
            cache::read(sector, within, &mut buffer[part]);
        }
        let last = (offset + count - 1) / SECTOR_SIZE;
        if self.last_block_read.swap(last, SeqCst) != last && last + 1 < blocks_for(length) {
            index::read_ahead(self.sector, last + 1);
        }
        count
    }

    /// Returns how many bytes it wrote: fewer if the disk is full, and none while writes are denied.
    pub(super) fn write_at(&self, offset: usize, data: &[u8]) -> usize {
        if data.is_empty() || self.write_denials.load(SeqCst) > 0 {
            return 0;
        }
        let mut end = offset.saturating_add(data.len());
        if end <= self.len() {
            return self.overwrite(offset, data);
        }
        let _growth = self.growth.lock();
        let length = self.len();
        while !self.add_blocks(length, end) {
            // There may be room for one block less.
            end = (end - 1) / SECTOR_SIZE * SECTOR_SIZE;
            if end <= offset {
                return 0;
            }
        }
        let count = self.overwrite(offset, &data[..end - offset]);
        // Last, so that a reader never sees the new part before it is filled.
        index::set_word(self.sector, LENGTH, length.max(end) as u32);
        count
    }

    /// Visits every sector that it owns, and its own last.
    pub(super) fn for_each_sector(&self, visit: fn(Sector)) {
        index::for_each_sector(self.sector, blocks_for(self.len()), visit);
        visit(self.sector);
    }

    /// Adds all the blocks that `new_length` needs, or none. The length itself stays as it is.
    fn add_blocks(&self, length: usize, new_length: usize) -> bool {
        let (old, new) = (blocks_for(length), blocks_for(length.max(new_length)));
        let fits = new <= index::MAX_BLOCKS
            && free_map::reserve(index::sectors_for(new) - index::sectors_for(old));
        if fits {
            (old..new).for_each(|block| index::append(self.sector, block));
        }
        fits
    }

    fn overwrite(&self, offset: usize, data: &[u8]) -> usize {
        for (sector, within, part) in self.parts(offset, data.len()) {
            cache::write(sector, within, &data[part]);
        }
        data.len()
    }

    /// Cuts `count` bytes at the edges of blocks. Gives each part's sector, its offset there, and its place among those bytes.
    fn parts(
        &self,
        offset: usize,
        count: usize,
    ) -> impl Iterator<Item = (Sector, usize, Range<usize>)> {
        (offset / SECTOR_SIZE..blocks_for(offset + count)).map(move |block| {
            let start = offset.max(block * SECTOR_SIZE);
            let end = (offset + count).min((block + 1) * SECTOR_SIZE);
            (index::look_up(self.sector, block), start % SECTOR_SIZE, start - offset..end - offset)
        })
    }
}

impl Drop for Inode {
    fn drop(&mut self) {
        // Another thread may have opened this sector afresh in the meantime.
        let mut open = open_inodes();
        if open.get(&self.sector).is_some_and(|inode| inode.strong_count() == 0) {
            open.remove(&self.sector);
        }
        drop(open);
        if self.is_nameless.load(SeqCst) {
            self.for_each_sector(free_map::release);
        }
    }
}

fn blocks_for(length: usize) -> usize {
    length.div_ceil(SECTOR_SIZE)
}

static OPEN: Once<Mutex<BTreeMap<Sector, Weak<Inode>>>> = Once::new();

fn open_inodes() -> Guard<'static, BTreeMap<Sector, Weak<Inode>>> {
    OPEN.get().expect("`init` comes first").lock()
}
