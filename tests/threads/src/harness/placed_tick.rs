//! A tick at a chosen place inside the next kernel call.

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::examiner;

static PLACE: AtomicU32 = AtomicU32::new(0);
static IS_ANNOUNCED: AtomicBool = AtomicBool::new(false);

/// Places are counted from 1. An announced tick prints its call stack as it falls.
pub(crate) fn in_next_call(place: u32, is_announced: bool) {
    IS_ANNOUNCED.store(is_announced, Relaxed);
    PLACE.store(place, Relaxed);
}

#[inline]
pub(super) fn around<R>(kernel_call: impl FnOnce() -> R) -> R {
    match PLACE.swap(0, Relaxed) {
        0 => kernel_call(),
        place => examiner().with_tick_at(place, IS_ANNOUNCED.load(Relaxed), kernel_call),
    }
}
