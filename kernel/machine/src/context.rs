//! Stacks, and switching between them.
//!
//! A [`Context`] is the machine's half of a thread: a name, a stack and the registers saved on it.
//! The kernel owns the other half, and decides who runs by calling [`switch_to`].
//!
//! ```no_run
//! use machine::context::{self, Context};
//! use machine::{interrupts, println};
//!
//! let main = Context::of_boot_thread();
//! let back = main.id();
//! let body = move || {
//!     println!("hello from {}", context::current());
//!     interrupts::without(|off| context::switch_to(off, back));
//! };
//! let greeter = Context::new("greeter", body, || unreachable!()).expect("memory for a stack");
//! interrupts::without(|off| context::switch_to(off, greeter.id()));
//! drop(greeter); // It is suspended, so its stack can be freed.
//! ```

use alloc::boxed::Box;
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use crate::clock;
use crate::exam::trace;
use crate::hardware::{cpu, memory};
use crate::heap;
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::slots::{self, BOOT_THREAD, SLOTS};

pub use crate::heap::OutOfMemory;
pub use crate::runtime::slots::{MAX_THREADS, ThreadId, current};

/// Owns a thread's stack, and frees it when dropped. A thread cannot drop its own.
#[derive(Debug)]
pub struct Context(ThreadId);

impl Context {
    /// The context that booted the machine, named `main`. Panics if called twice.
    #[track_caller]
    pub fn of_boot_thread() -> Self {
        static TAKEN: AtomicBool = AtomicBool::new(false);
        assert!(!TAKEN.swap(true, Relaxed), "the boot thread's context is taken already");
        Self(BOOT_THREAD)
    }

    /// Prepares a thread. The first switch to it turns interrupts on, runs `body`, then calls
    /// `exit`. Names are cut at 32 bytes.
    pub fn new(
        name: &str,
        body: impl FnOnce() + Send + 'static,
        exit: fn() -> !,
    ) -> Result<Self, OutOfMemory> {
        if ARE_STACKS_WITHHELD.load(Relaxed) {
            return Err(OutOfMemory);
        }
        Self::prepare(name, Start { body: heap::try_box(body)?, exit })
    }

    /// Names the thread, for [`switch_to`].
    #[inline]
    pub fn id(&self) -> ThreadId {
        self.0
    }

    fn prepare(name: &str, start: Start) -> Result<Self, OutOfMemory> {
        let id = interrupts::without(|off| slots::claim(off, name)).ok_or(OutOfMemory)?;
        // What `switch_stacks` pops, then the call frame that `begin` expects, 16-byte aligned.
        // The zero frame pointer and return address end backtraces.
        let (edi, esi, ebx, ebp, caller) = (0, 0, 0, 0, 0);
        let argument = Box::into_raw(Box::new(start)).expose_provenance();
        let frame = [edi, esi, ebx, ebp, begin as *const () as usize, caller, argument, 0, 0, 0];
        let stack_pointer = memory::stack(id.index()).end - size_of_val(&frame);
        // SAFETY: the slot was free, so its stack is mapped and unused.
        unsafe { (stack_pointer as *mut [usize; 10]).write(frame) };
        SLOTS[id.index()].stack_pointer.store(stack_pointer, Relaxed);
        trace::event(format_args!("new {} {id}", id.serial()));
        Ok(Self(id))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        assert!(
            self.0 != current(),
            "thread \"{}\" dropped its own Context; the next thread must free that stack",
            self.0
        );
        slots::free(self.0);
    }
}

/// Suspends the running thread and resumes `next`. Returns when some thread switches back.
/// Panics if `next` is dead, and must not be called from an interrupt handler.
#[track_caller]
pub fn switch_to(off: &InterruptsOff, next: ThreadId) {
    interrupts::assert_may_block();
    let previous = current();
    if next == previous {
        return;
    }
    let resume_at = slots::find(next).map_or(0, |slot| slot.stack_pointer.load(Relaxed));
    assert!(resume_at != 0, "cannot switch to a thread whose Context has been dropped");
    trace::event(format_args!("run {} {}", next.serial(), clock::ticks()));
    clock::resume(off);
    SWITCHES.fetch_add(1, Relaxed);
    slots::set_current(next);
    SLOTS[previous.index()].has_run.store(true, Relaxed);
    // SAFETY: `next` is alive and not running, so `resume_at` points at a frame that `prepare` or
    // an earlier switch left on its stack. Interrupts are off on both sides of the switch.
    unsafe { switch_stacks(&SLOTS[previous.index()].stack_pointer, resume_at) };
}

pub(crate) fn switches() -> u32 {
    SWITCHES.load(Relaxed)
}

pub(crate) fn withhold_stacks(are_withheld: bool) {
    ARE_STACKS_WITHHELD.store(are_withheld, Relaxed);
}

static SWITCHES: AtomicU32 = AtomicU32::new(0);
static ARE_STACKS_WITHHELD: AtomicBool = AtomicBool::new(false);

struct Start {
    body: Box<dyn FnOnce() + Send>,
    exit: fn() -> !,
}

extern "C" fn begin(start: Box<Start>) -> ! {
    // The braces free the box now: this function never returns.
    let Start { body, exit } = *{ start };
    // SAFETY: a new thread holds no token.
    unsafe { cpu::enable_interrupts() };
    body();
    exit()
}

unsafe extern "C" {
    fn switch_stacks(save: &AtomicUsize, resume_at: usize);
}

// Saves the registers that a C function must keep, swaps stacks and restores the other thread's.
#[cfg(target_os = "none")]
core::arch::global_asm!(
    ".global switch_stacks",
    "switch_stacks:",
    "push ebp",
    "mov ebp, esp",
    "push ebx",
    "push esi",
    "push edi",
    "mov eax, [ebp + 8]",
    "mov [eax], esp",
    "mov esp, [ebp + 12]",
    "pop edi",
    "pop esi",
    "pop ebx",
    "pop ebp",
    "ret",
);
