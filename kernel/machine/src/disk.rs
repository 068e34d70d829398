//! Disks: numbered sectors that take time to read and write.
//!
//! A disk works on one request at a time, and interrupts when it is done. That takes half a
//! millisecond, and a twentieth more for each sector. The machine knows nothing of the kernel's
//! threads, so each request is given a closure that blocks until the interrupt has come.
//!
//! ```no_run
//! use machine::disk::{Disk, SECTOR_SIZE};
//! # struct Semaphore;
//! # impl Semaphore { fn up(&self) {} fn down(&self) {} }
//! # static DONE: Semaphore = Semaphore;
//!
//! Disk::FileSystem.set_handler(|_off| DONE.up());
//! let mut sector = [0; SECTOR_SIZE];
//! Disk::FileSystem.read(0, &mut sector, || DONE.down());
//! ```

use core::ptr;
use core::sync::atomic::Ordering::Relaxed;

use spin::Once;

use crate::clock::{self, COUNTS_PER_TICK, Handler};
use crate::exam::trace;
use crate::hardware::attachments::{self, Attachment};
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::request::Requests;
use crate::runtime::statistics::{READS, WRITES};

/// In bytes.
pub const SECTOR_SIZE: usize = 512;

/// The two disks work independently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disk {
    /// Holds files.
    FileSystem,
    /// Holds evicted pages. A machine has it from project 3 on.
    Swap,
}

impl Disk {
    /// How many sectors it has, which is 0 if the machine lacks it.
    pub fn sector_count(self) -> u32 {
        self.attachment().map_or(0, |disk| (disk.length / SECTOR_SIZE) as u32)
    }

    /// Has `handler` run, as an interrupt handler, each time that a request is done.
    pub fn set_handler(self, handler: fn(&InterruptsOff)) {
        REQUESTS[self as usize].set_handler(handler);
    }

    /// Fills `buffer` from the sectors that begin with `first`. `wait` must return only once the handler has run.
    ///
    /// Panics if the disk is busy, if `buffer` is not a whole number of sectors, or if they are not all on the disk.
    #[track_caller]
    pub fn read(self, first: u32, buffer: &mut [u8], wait: impl FnOnce()) {
        let sectors = self.request("read", first, buffer.len(), wait);
        READS[self as usize].fetch_add((buffer.len() / SECTOR_SIZE) as u32, Relaxed);
        // SAFETY: the sectors are within the disk's memory, which only these two functions reach.
        interrupts::without(|_| unsafe { ptr::copy(sectors, buffer.as_mut_ptr(), buffer.len()) });
    }

    /// Like [`Self::read`], in the other direction.
    #[track_caller]
    pub fn write(self, first: u32, buffer: &[u8], wait: impl FnOnce()) {
        let sectors = self.request("write", first, buffer.len(), wait);
        WRITES[self as usize].fetch_add((buffer.len() / SECTOR_SIZE) as u32, Relaxed);
        // SAFETY: as for `read`.
        interrupts::without(|_| unsafe { ptr::copy(buffer.as_ptr(), sectors, buffer.len()) });
    }

    /// Lets the time pass, and returns where the sectors are.
    #[track_caller]
    fn request(self, verb: &str, first: u32, length: usize, wait: impl FnOnce()) -> *mut u8 {
        let (count, all) = ((length / SECTOR_SIZE) as u32, self.sector_count());
        assert!(
            count > 0 && length.is_multiple_of(SECTOR_SIZE),
            "cannot {verb} {length} bytes: a disk moves whole sectors"
        );
        assert!(
            first < all && count <= all - first,
            "cannot {verb} sector {}: the {self:?} disk has {all}",
            first.max(all)
        );
        trace::event(format_args!(
            "{verb} {} {verb} sector {first} of the {self:?} disk",
            clock::ticks()
        ));

        let delay = u32::from(COUNTS_PER_TICK) * (10 + count) / 200;
        let complete: Handler = match self {
            Self::FileSystem => |off| REQUESTS[0].complete(off),
            Self::Swap => |off| REQUESTS[1].complete(off),
        };
        let start = |off: &InterruptsOff| clock::set_alarm(off, self as usize, delay, complete);
        REQUESTS[self as usize].perform("disk", start, wait);
        (self.attachment().map_or(0, |disk| disk.start) + first as usize * SECTOR_SIZE) as *mut u8
    }

    fn attachment(self) -> Option<Attachment> {
        static FOUND: [Once<Option<Attachment>>; 2] = [const { Once::new() }; 2];
        let find = || attachments::of_kind("disk").nth(self as usize);
        interrupts::without(|_| *FOUND[self as usize].call_once(find))
    }
}

static REQUESTS: [Requests; 2] = [const { Requests::new() }; 2];
