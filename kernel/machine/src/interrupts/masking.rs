//! Turning interrupts off.

use core::marker::PhantomData;

use crate::hardware::cpu;

/// Proof that interrupts are off. It is only ever lent, so it cannot outlive that fact.
pub struct InterruptsOff(PhantomData<*const ()>);

/// Runs `work` with interrupts off, then puts them back as they were. Calls may nest.
#[inline]
pub fn without<R>(work: impl FnOnce(&InterruptsOff) -> R) -> R {
    let were_on = cpu::interrupts_enabled();
    if were_on {
        cpu::disable_interrupts();
    }
    let result = work(&InterruptsOff(PhantomData));
    if were_on {
        // SAFETY: interrupts were on, so this thread had no token but the one that just ended.
        unsafe { cpu::enable_interrupts() };
    }
    result
}

impl InterruptsOff {
    /// # Safety
    /// Interrupts must be off whenever the token is used.
    pub(crate) unsafe fn assume() -> Self {
        Self(PhantomData)
    }
}
