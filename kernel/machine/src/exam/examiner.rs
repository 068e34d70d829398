//! The powers that only the tests have.

use core::fmt;

use crate::clock::{self, Ticks};
use crate::console;
use crate::exam::{places, trace, watchdog};
use crate::hardware::{attachments, cpu, memory};
use crate::runtime::{fault, heap, shutdown};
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
        shutdown::power_off()
    }

    /// The name and contents of each file that is to be put on the file system.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static [u8])> {
        attachments::contents_of("file")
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
            cpu::spin();
        }
        clock::ticks()
    }

    /// Makes the next tick arrive after `counts` periods of the interval timer (0.84 µs each).
    pub fn hasten_tick(self, counts: u16) {
        interrupts::without(|off| clock::hasten(off, counts));
    }

    /// From now on, time passes only while the processor is halted, or when a test says so.
    pub fn tick_only_when_idle(self) {
        interrupts::without(clock::tick_only_when_idle);
    }

    /// Makes a tick fall now. Call it with interrupts on, after [`Self::tick_only_when_idle`].
    pub fn tick(self) {
        assert!(cpu::interrupts_enabled(), "a kernel call returned with interrupts off");
        // SAFETY: interrupts are on, so a tick could arrive here anyway.
        unsafe { cpu::raise::<{ cpu::TICK }>() };
    }

    /// Makes a tick fall at one place in `call`, if it has that many. The places, counted from 1, are
    /// just before and just after each stretch in which this thread has interrupts off.
    pub fn with_tick_at<R>(self, place: u32, is_announced: bool, call: impl FnOnce() -> R) -> R {
        places::choose(place, is_announced);
        let result = call();
        places::cancel();
        result
    }

    /// Gives up on that tick, for a call that has ended without returning.
    pub fn cancel_tick(self) {
        places::cancel();
    }

    /// Tells the watchdog that the test is getting on, though no tick falls.
    pub fn note_progress(self) {
        watchdog::note_progress();
    }

    /// How many instructions `work` takes, to within a few percent. The allocator's do not count.
    pub fn instructions_in(self, work: impl FnOnce()) -> u32 {
        fn time(work: impl FnOnce()) -> u64 {
            let start = cpu::time_stamp();
            let allocating = heap::time_spent_during(work);
            cpu::time_stamp().wrapping_sub(start).saturating_sub(allocating).into()
        }
        let spin_256 = || (0..4).for_each(|_| cpu::spin());
        // The watchdog may interrupt one of these.
        let per_256 = time(spin_256).min(time(spin_256));
        (time(work) * 256 / per_256.max(1)) as u32
    }

    /// Runs `work` as if every stack were in use.
    pub fn without_stacks<R>(self, work: impl FnOnce() -> R) -> R {
        context::withhold_stacks(true);
        let result = work();
        context::withhold_stacks(false);
        result
    }

    /// The bytes of the heap that are in use.
    pub fn heap_used(self) -> usize {
        memory::HEAP.len() - interrupts::without(heap::free_bytes)
    }

    /// Has a panic call `ending` instead of failing the test, where the assignment allows one.
    pub fn forgive_panic(self, ending: Option<fn() -> !>) {
        fault::forgive_panic(ending);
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
