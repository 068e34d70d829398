//! Turning interrupts off, and what a handler may do.
//!
//! There is one processor, so code that runs with interrupts off runs alone. [`without`] proves
//! that to the compiler with an [`InterruptsOff`] token, which shared state asks for.
//!
//! ```no_run
//! use machine::interrupts::{self, InterruptsOff};
//!
//! fn needs_them_off(_off: &InterruptsOff) {}
//!
//! // No tick, and so no other thread, can come between the two calls.
//! interrupts::without(|off| {
//!     needs_them_off(off);
//!     needs_them_off(off);
//! });
//! ```

pub(crate) mod handler;
pub(crate) mod masking;

use crate::clock;
use crate::runtime::fault;

pub use handler::{in_handler, on_return};
pub use masking::{InterruptsOff, without};

/// Stops the machine with a diagnosis if the caller is a handler, which must never block or yield.
#[inline]
pub fn assert_may_block() {
    if in_handler() {
        fault::blocked_in_handler();
    }
}

/// Halts the processor until an interrupt has been handled. This is the idle thread's job.
pub fn wait(off: &InterruptsOff) {
    assert_may_block();
    clock::idle(off);
}
