//! The powers that only the tests have.

use core::fmt;

use crate::clock::{self, Ticks};
use crate::console;
use crate::exam::trace;
use crate::hardware::cpu;
use crate::runtime::shutdown;
use crate::{context, interrupts};

/// The right to write graded lines and to steer the clock. It comes only from [`crate::Boot`].
#[derive(Clone, Copy)]
pub struct Examiner(pub(crate) ());

impl Examiner {
    /// Writes one graded line.
    pub fn report(self, text: fmt::Arguments) {
        console::line(text);
    }

    /// Ends the run now.
    pub fn power_off(self) -> ! {
        cpu::disable_interrupts();
        shutdown::power_off()
    }

    /// Whether the run is being traced.
    #[inline]
    pub fn is_tracing(self) -> bool {
        trace::is_on()
    }

    /// Adds an event to the trace, if there is one.
    #[inline]
    pub fn trace(self, event: fmt::Arguments) {
        trace::event(event);
    }

    /// Polls the tick count until it differs from `now`, and returns it.
    pub fn spin_past(self, now: Ticks) -> Ticks {
        while clock::ticks() == now {
            cpu::dawdle();
        }
        clock::ticks()
    }

    /// Makes the next tick arrive after `counts` periods of the interval timer (0.84 µs each).
    pub fn hasten_tick(self, counts: u16) {
        interrupts::without(|off| clock::hasten(off, counts));
    }

    /// From now on, time passes only while the processor is halted.
    pub fn tick_only_when_idle(self) {
        interrupts::without(clock::tick_only_when_idle);
    }

    /// The ticks so far that found the processor halted.
    pub fn idle_ticks(self) -> Ticks {
        clock::idle_ticks()
    }

    /// The context switches so far.
    pub fn switches(self) -> u32 {
        context::switches()
    }
}
