//! Puts a tick at a chosen place in one thread's call: just before it turns interrupts off, or just
//! after it turns them back on.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::console;
use crate::hardware::cpu;
use crate::interrupts::masking::PLACES_ARE_WANTED;
use crate::runtime::backtrace::CallStack;
use crate::runtime::slots;

static THREAD: AtomicU32 = AtomicU32::new(0);
static PLACES_LEFT: AtomicU32 = AtomicU32::new(0);
static IS_ANNOUNCED: AtomicBool = AtomicBool::new(false);

/// Chooses the running thread's place number `place`, counted from 1.
pub(crate) fn choose(place: u32, is_announced: bool) {
    THREAD.store(slots::current().serial(), Relaxed);
    PLACES_LEFT.store(place, Relaxed);
    IS_ANNOUNCED.store(is_announced, Relaxed);
    PLACES_ARE_WANTED.store(true, Relaxed);
}

pub(crate) fn cancel() {
    PLACES_ARE_WANTED.store(false, Relaxed);
}

/// Runs the tests' own `work`, which offers no places.
pub(crate) fn unseen<R>(work: impl FnOnce() -> R) -> R {
    let were_wanted = PLACES_ARE_WANTED.swap(false, Relaxed);
    let result = work();
    PLACES_ARE_WANTED.store(were_wanted, Relaxed);
    result
}

/// Counts a place, and says whether the tick falls there.
pub(crate) fn is_chosen(edge: u32, stack: &CallStack) -> bool {
    if slots::current().serial() != THREAD.load(Relaxed) || PLACES_LEFT.fetch_sub(1, Relaxed) != 1 {
        return false;
    }
    cancel();
    if IS_ANNOUNCED.load(Relaxed) {
        announce(edge, stack);
    }
    true
}

/// The docs tell students to break here.
#[inline(never)]
fn announce(edge: u32, stack: &CallStack) {
    let when = match edge {
        cpu::GOING_OFF => "just before interrupts went off",
        _ => "as interrupts came back on",
    };
    console::line(format_args!("The tick fell {when}. {stack}"));
}
