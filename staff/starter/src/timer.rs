//! The alarm clock, and the work of each timer tick.

use machine::interrupts::InterruptsOff;

pub use machine::clock::{TICKS_PER_SECOND, Ticks, ticks};

use crate::{scheduler, thread};

/// Returns after `duration` ticks, or at once if that is zero or less. Not for handlers.
pub fn sleep(duration: Ticks) {
    // TODO(part 1): this keeps the processor busy. Block instead.
    let start = ticks();
    while ticks() - start < duration {
        thread::yield_now();
    }
}

/// The timer interrupt's handler. The tick count has already gone up.
pub fn on_tick(off: &InterruptsOff) {
    // TODO(part 1): wake the sleepers that are due.
    // TODO(part 3): keep the advanced scheduler's statistics.
    scheduler::on_tick(off);
}
