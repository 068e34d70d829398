//! The buffer cache: the sectors that were used lately. Every read and write of the disk comes through here.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, Ordering::SeqCst};

use machine::cell::Once;
use machine::disk::SECTOR_SIZE;

use super::DISK;
use crate::devices::block::{self, Sector};
use crate::mutex::Mutex;
use crate::sync::Semaphore;
use crate::timer::{self, TICKS_PER_SECOND, Ticks};
use crate::{Priority, thread};

const CAPACITY: usize = 64;
const FLUSH_PERIOD: Ticks = 5 * TICKS_PER_SECOND;
/// Reading ahead is only a guess, so requests beyond these are dropped.
const READ_AHEAD_LIMIT: usize = 16;

struct Cache {
    /// The clock, whose hand is at the front. This lock is never held while the disk works.
    buffers: Mutex<VecDeque<Arc<Buffer>>>,
    wanted_soon: Mutex<VecDeque<Sector>>,
    wanted_count: Semaphore,
}

/// A thread that is using a buffer has an `Arc` of it, which keeps it from being evicted.
struct Buffer {
    sector: Sector,
    /// `None` until the sector has been read. Whoever reads or writes the disk for it holds this lock.
    bytes: Mutex<Option<[u8; SECTOR_SIZE]>>,
    is_accessed: AtomicBool,
    is_dirty: AtomicBool,
}

pub(super) fn init() {
    CACHE.call_once(|| Cache {
        buffers: Mutex::new(VecDeque::with_capacity(CAPACITY)),
        wanted_soon: Mutex::new(VecDeque::with_capacity(READ_AHEAD_LIMIT)),
        wanted_count: Semaphore::new(0),
    });
    // Both outrank the programs, since they need the processor only to set the disk going.
    thread::spawn("write-behind", Priority::MAX, flush_for_ever).expect("there is memory at boot");
    thread::spawn("read-ahead", Priority::MAX, read_ahead_for_ever)
        .expect("there is memory at boot");
}

/// Fills `part` from `offset` within the sector.
pub(super) fn read(sector: Sector, offset: usize, part: &mut [u8]) {
    let buffer = find(sector);
    let mut bytes = buffer.bytes.lock();
    let bytes = bytes.get_or_insert_with(|| read_from_disk(sector));
    part.copy_from_slice(&bytes[offset..][..part.len()]);
}

/// Changes only the cache. The disk gets the sector when it is evicted or flushed.
pub(super) fn write(sector: Sector, offset: usize, part: &[u8]) {
    let buffer = find(sector);
    let mut bytes = buffer.bytes.lock();
    let is_whole = part.len() == SECTOR_SIZE;
    let bytes = bytes.get_or_insert_with(|| if is_whole { [0; _] } else { read_from_disk(sector) });
    bytes[offset..][..part.len()].copy_from_slice(part);
    buffer.is_dirty.store(true, SeqCst);
}

pub(super) fn holds(sector: Sector) -> bool {
    cache().buffers.lock().iter().rev().any(|buffer| buffer.sector == sector)
}

/// Has the sector fetched in the background.
pub(super) fn read_ahead(sector: Sector) {
    if holds(sector) {
        return;
    }
    let mut wanted = cache().wanted_soon.lock();
    if wanted.len() < READ_AHEAD_LIMIT {
        wanted.push_back(sector);
        drop(wanted);
        cache().wanted_count.up();
    }
}

/// Returns once all that was written before the call is on the disk.
pub(super) fn flush() {
    // Weak, so that only the buffer that is being written is kept from eviction.
    let buffers: Vec<_> = cache().buffers.lock().iter().map(Arc::downgrade).collect();
    buffers.iter().filter_map(|buffer| buffer.upgrade()).for_each(|buffer| buffer.write_back());
}

fn flush_for_ever() {
    loop {
        timer::sleep(FLUSH_PERIOD);
        flush();
    }
}

fn read_ahead_for_ever() {
    loop {
        cache().wanted_count.down();
        let sector = cache().wanted_soon.lock().pop_front().expect("each is counted");
        read(sector, 0, &mut []);
    }
}

/// The sector's buffer, or a new one for it.
fn find(sector: Sector) -> Arc<Buffer> {
    loop {
        let mut buffers = cache().buffers.lock();
        for buffer in buffers.iter().rev() {
            if buffer.sector == sector {
                buffer.is_accessed.store(true, SeqCst);
                return buffer.clone();
            }
        }
        if buffers.len() == CAPACITY {
            if !turn_to_victim(&mut buffers) {
                drop(buffers);
                timer::sleep(1);
                continue;
            }
            // A dirty victim stays until it is written, so that nobody reads its old sector meanwhile.
            if buffers[0].is_dirty.load(SeqCst) {
                let victim = buffers[0].clone();
                drop(buffers);
                victim.write_back();
                continue;
            }
            buffers.pop_front();
        }
        let (is_accessed, is_dirty) = Default::default();
        let buffer = Arc::new(Buffer { sector, bytes: Mutex::new(None), is_accessed, is_dirty });
        buffers.push_back(buffer.clone());
        return buffer;
    }
}

/// Gives each buffer a second chance, until one that may go is at the front. Fails if all are in use.
fn turn_to_victim(buffers: &mut VecDeque<Arc<Buffer>>) -> bool {
    for _ in 0..2 * CAPACITY {
        if !buffers[0].is_accessed.swap(false, SeqCst) && Arc::strong_count(&buffers[0]) == 1 {
            return true;
        }
        buffers.rotate_left(1);
    }
    false
}

impl Buffer {
    fn write_back(&self) {
        if let Some(bytes) = &*self.bytes.lock()
            && self.is_dirty.swap(false, SeqCst)
        {
            block::write(DISK, self.sector, bytes);
        }
    }
}

fn read_from_disk(sector: Sector) -> [u8; SECTOR_SIZE] {
    let mut bytes = [0; SECTOR_SIZE];
    block::read(DISK, sector, &mut bytes);
    bytes
}

static CACHE: Once<Cache> = Once::new();

fn cache() -> &'static Cache {
    CACHE.get().expect("`init` comes first")
}
