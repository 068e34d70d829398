//! Drivers, which make a thread sleep until its device has interrupted.

pub(crate) mod block;
pub(crate) mod keyboard;

use machine::interrupts::{self, InterruptsOff};

use crate::sync::Semaphore;
use crate::thread;

/// Runs in an interrupt handler. The yield lets the thread run at once, even under a scheduler that
/// would otherwise leave the processor idle for the rest of the turn.
fn wake(off: &InterruptsOff, waiter: &Semaphore) {
    waiter.up();
    interrupts::on_return(off, thread::yield_now);
}
