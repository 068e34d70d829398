//! The disks. Any number of threads may call these at once, and each may block.

use machine::cell::Once;
use machine::disk::Disk;

use crate::sync::{Lock, Semaphore};
use crate::thread;

/// A sector's number.
pub(crate) type Sector = u32;

/// Called once, before any disk is used.
pub(crate) fn init() {
    let new = |_| Driver { in_use: Lock::new(), done: Semaphore::new(0) };
    DRIVERS.call_once(|| core::array::from_fn(new));
    Disk::FileSystem.set_handler(|_| driver(Disk::FileSystem).done.up());
    Disk::Swap.set_handler(|_| driver(Disk::Swap).done.up());
}

/// Fills `buffer`, which is a whole number of sectors long.
pub(crate) fn read(disk: Disk, first: Sector, buffer: &mut [u8]) {
    in_turn(disk, |done| disk.read(first, buffer, || done.down()));
}

/// Writes `buffer`, which is a whole number of sectors long.
pub(crate) fn write(disk: Disk, first: Sector, buffer: &[u8]) {
    in_turn(disk, |done| disk.write(first, buffer, || done.down()));
}

fn in_turn(disk: Disk, request: impl FnOnce(&Semaphore)) {
    let driver = driver(disk);
    driver.in_use.acquire();
    request(&driver.done);
    driver.in_use.release();
    // Or a thread with much to do would take the lock again before the next in line had woken.
    thread::yield_now();
}

struct Driver {
    /// A disk takes one request at a time.
    in_use: Lock,
    /// Unlike a lock, a semaphore can be raised by an interrupt handler.
    done: Semaphore,
}

static DRIVERS: Once<[Driver; 2]> = Once::new();

fn driver(disk: Disk) -> &'static Driver {
    &DRIVERS.get().expect("`init` comes first")[disk as usize]
}
