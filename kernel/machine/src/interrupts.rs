//! Turning interrupts off, and what a handler may do.
//!
//! There is one processor, so code that runs with interrupts off runs alone. [`without`] proves
//! that to the compiler with an [`InterruptsOff`] token, which shared state asks for.

use core::marker::PhantomData;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{IrqCell, cpu, fault};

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

/// Whether the caller is inside an interrupt handler.
#[inline]
pub fn in_handler() -> bool {
    IN_HANDLER.load(Relaxed)
}

/// Stops the machine with a diagnosis if the caller is a handler, which must never block or yield.
#[inline]
pub fn assert_may_block() {
    if in_handler() {
        fault::blocked_in_handler();
    }
}

/// Has `action` called as the running handler returns, when it is safe to switch threads.
/// A later request replaces an earlier one. Panics outside a handler.
#[track_caller]
pub fn on_return(off: &InterruptsOff, action: fn()) {
    assert!(in_handler(), "`on_return` is for interrupt handlers only");
    *ON_RETURN.borrow_mut(off) = Some(action);
}

/// Halts the processor until an interrupt has been handled. This is the idle thread's job.
pub fn wait(off: &InterruptsOff) {
    assert_may_block();
    crate::clock::idle(off);
}

static IN_HANDLER: AtomicBool = AtomicBool::new(false);
static ON_RETURN: IrqCell<Option<fn()>> = IrqCell::new(None);

/// Runs `handler` as an interrupt handler, then whatever it asked for with [`on_return`].
pub(crate) fn handle(off: &InterruptsOff, handler: impl FnOnce()) {
    IN_HANDLER.store(true, Relaxed);
    handler();
    IN_HANDLER.store(false, Relaxed);
    let action = ON_RETURN.borrow_mut(off).take();
    if let Some(action) = action {
        action();
    }
}

impl InterruptsOff {
    /// # Safety
    /// Interrupts must be off whenever the token is used.
    pub(crate) unsafe fn assume() -> Self {
        Self(PhantomData)
    }
}
