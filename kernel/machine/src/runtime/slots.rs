//! Thread ids, and which thread owns each stack.
//!
//! The fields are atomics, not an `IrqCell`, because a diagnosis reads them at any instant.

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize, Ordering::Relaxed};

use crate::hardware::memory;
use crate::interrupts::masking::InterruptsOff;

/// The most threads that can exist at once, counting the main and idle threads.
pub const MAX_THREADS: usize = memory::STACK_COUNT;

/// Names a thread. No two threads ever get the same id, and later threads get greater ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ThreadId(u32);

impl ThreadId {
    /// A number below [`MAX_THREADS`] that no other living thread has, for indexing tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize % MAX_THREADS
    }

    /// How many threads were created before this one.
    pub(crate) fn serial(self) -> u32 {
        self.0 / MAX_THREADS as u32
    }
}

/// Shows the thread's name.
impl fmt::Display for ThreadId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match find(*self) {
            Some(slot) => slot.write_name(out),
            None => out.write_str("(dead)"),
        }
    }
}

/// The thread whose stack the processor is on.
#[inline]
pub fn current() -> ThreadId {
    ThreadId(CURRENT.load(Relaxed))
}

pub(crate) fn set_current(thread: ThreadId) {
    CURRENT.store(thread.0, Relaxed);
}

pub(crate) const BOOT_THREAD: ThreadId = ThreadId(0);

static CURRENT: AtomicU32 = AtomicU32::new(BOOT_THREAD.0);

const NAME_LIMIT: usize = 32;

pub(crate) struct Slot {
    taken: AtomicBool,
    pub(crate) has_run: AtomicBool,
    owner: AtomicU32,
    name: [AtomicU8; NAME_LIMIT],
    /// Where the thread was last suspended, or 0 if it has no frame to resume.
    pub(crate) stack_pointer: AtomicUsize,
}

pub(crate) static SLOTS: [Slot; MAX_THREADS] = [const {
    Slot {
        taken: AtomicBool::new(false),
        has_run: AtomicBool::new(false),
        owner: AtomicU32::new(0),
        name: [const { AtomicU8::new(0) }; NAME_LIMIT],
        stack_pointer: AtomicUsize::new(0),
    }
}; MAX_THREADS];

static CREATED: AtomicU32 = AtomicU32::new(0);

pub(crate) fn claim(_off: &InterruptsOff, name: &str) -> Option<ThreadId> {
    let index = SLOTS.iter().position(|slot| !slot.taken.load(Relaxed))?;
    let serial = CREATED.load(Relaxed);
    let id = ThreadId(serial.checked_mul(MAX_THREADS as u32)? + index as u32);
    CREATED.store(serial + 1, Relaxed);

    let slot = &SLOTS[index];
    let mut bytes = name.bytes();
    for cell in &slot.name {
        cell.store(bytes.next().unwrap_or(0), Relaxed);
    }
    slot.owner.store(id.0, Relaxed);
    slot.stack_pointer.store(0, Relaxed);
    slot.has_run.store(false, Relaxed);
    slot.taken.store(true, Relaxed);
    Some(id)
}

pub(crate) fn free(id: ThreadId) {
    SLOTS[id.index()].taken.store(false, Relaxed);
}

pub(crate) fn find(id: ThreadId) -> Option<&'static Slot> {
    let slot = &SLOTS[id.index()];
    (slot.taken.load(Relaxed) && slot.owner.load(Relaxed) == id.0).then_some(slot)
}

pub(crate) fn living() -> impl Iterator<Item = (ThreadId, &'static Slot)> {
    let taken = SLOTS.iter().filter(|slot| slot.taken.load(Relaxed));
    taken.map(|slot| (ThreadId(slot.owner.load(Relaxed)), slot))
}

impl Slot {
    pub(crate) fn has_run(&self) -> bool {
        self.has_run.load(Relaxed)
    }

    /// The frame that `switch_stacks` built, above the three registers that it pushed last.
    pub(crate) fn saved_frame(&self) -> usize {
        self.stack_pointer.load(Relaxed) + 3 * size_of::<usize>()
    }

    /// Writes the name on one line, whatever it holds.
    fn write_name(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let bytes = self.name.each_ref().map(|byte| byte.load(Relaxed));
        let name = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let mut characters = name.trim_end_matches('\0').chars();
        characters.try_for_each(|c| out.write_char(if c.is_control() { '?' } else { c }))
    }
}
