//! What the machine counts, for the lines that end a run and for the watchdog.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// How often a program has been interrupted, or has come to the kernel by itself.
pub(crate) static TRAPS: AtomicU32 = AtomicU32::new(0);
/// Those of programs, and those of the kernel's copies.
pub(crate) static PAGE_FAULTS: AtomicU32 = AtomicU32::new(0);
pub(crate) static EVICTIONS: AtomicU32 = AtomicU32::new(0);
/// Those in use now, directories included.
pub(crate) static PAGE_TABLES: AtomicU32 = AtomicU32::new(0);
/// In sectors, for the file system's disk and for swap.
pub(crate) static READS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
pub(crate) static WRITES: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];

/// A number that changes for as long as any program runs or any disk works.
pub(crate) fn work_done() -> u32 {
    let counters = READS.iter().chain(&WRITES).chain([&TRAPS]);
    counters.fold(0, |sum, counter| sum.wrapping_add(counter.load(Relaxed)))
}
