//! Running a handler, and what it may ask for.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::masking::InterruptsOff;
use crate::irq_cell::IrqCell;

/// Whether the caller is inside an interrupt handler.
#[inline]
pub fn in_handler() -> bool {
    IN_HANDLER.load(Relaxed)
}

/// Has `action` called as the running handler returns, when it is safe to switch threads.
/// A later request replaces an earlier one. Panics outside a handler.
#[track_caller]
pub fn on_return(off: &InterruptsOff, action: fn()) {
    assert!(in_handler(), "`on_return` is for interrupt handlers only");
    *ON_RETURN.borrow_mut(off) = Some(action);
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
