//! What the machine counts for the lines that end a run.

use core::sync::atomic::AtomicU32;

pub(crate) static PAGE_FAULTS: AtomicU32 = AtomicU32::new(0);
/// In sectors, for the file system's disk and for swap.
pub(crate) static READS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
pub(crate) static WRITES: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
