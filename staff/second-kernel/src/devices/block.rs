//! The disks. Any number of threads may call these at once, and each may block.

use machine::cell::Once;
use machine::disk::Disk;

use super::wake;
use crate::sync::{Lock, Semaphore};

/// A sector's number.
pub(crate) type Sector = u32;

/// Called once, before any disk is used.
pub(crate) fn init() {
    let new = |_| Driver { in_use: Lock::new(), done: Semaphore::new(0) };
    DRIVERS.call_once(|| core::array::from_fn(new));
    Disk::FileSystem.set_handler(|off| wake(off, &driver(Disk::FileSystem).done));
    Disk::Swap.set_handler(|off| wake(off, &driver(Disk::Swap).done));
}

/// Fills `buffer`, which is a whole number of sectors long.
#[track_caller]
pub(crate) fn read(disk: Disk, first: Sector, buffer: &mut [u8]) {
    let driver = driver(disk);
    driver.in_use.acquire();
    disk.read(first, buffer, || driver.done.down());
    driver.in_use.release();
}

/// Writes `buffer`, which is a whole number of sectors long.
#[track_caller]
pub(crate) fn write(disk: Disk, first: Sector, buffer: &[u8]) {
    let driver = driver(disk);
    driver.in_use.acquire();
    disk.write(first, buffer, || driver.done.down());
    driver.in_use.release();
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
