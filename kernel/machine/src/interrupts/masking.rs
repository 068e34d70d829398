//! Turning interrupts off.

use core::marker::PhantomData;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::hardware::cpu;

/// Proof that interrupts are off. It is only ever lent, so it cannot outlive that fact.
pub struct InterruptsOff(PhantomData<*const ()>);

/// Runs `work` with interrupts off, then puts them back as they were. Calls may nest.
#[inline]
pub fn without<R>(work: impl FnOnce(&InterruptsOff) -> R) -> R {
    let were_on = cpu::interrupts_enabled();
    if were_on {
        offer_place::<{ cpu::GOING_OFF }>();
        cpu::disable_interrupts();
    }
    let result = work(&InterruptsOff(PhantomData));
    if were_on {
        // SAFETY: interrupts were on, so this thread had no token but the one that just ended.
        unsafe { cpu::enable_interrupts() };
        offer_place::<{ cpu::BACK_ON }>();
    }
    result
}

/// Set while a test is choosing a place for a tick.
pub(crate) static PLACES_ARE_WANTED: AtomicBool = AtomicBool::new(false);

/// Shared state changes only with interrupts off, so a tick anywhere else acts like one at an edge.
#[inline(always)]
fn offer_place<const EDGE: u32>() {
    if PLACES_ARE_WANTED.load(Relaxed) {
        // SAFETY: interrupts are on, so a tick could arrive here anyway.
        unsafe { cpu::raise::<EDGE>() };
    }
}

impl InterruptsOff {
    /// # Safety
    /// Interrupts must be off whenever the token is used.
    pub(crate) unsafe fn assume() -> Self {
        Self(PhantomData)
    }
}
