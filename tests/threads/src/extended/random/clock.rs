//! The ticks of a generated program: logging each, and waking main once nothing else can happen.

use machine::{IrqCell, interrupts};
use spin::Once;

use super::journal::{self, Tick};
use super::program::{MAINS_SEMAPHORE, Objects};
use crate::harness::prelude::*;

/// Idle ticks with no sleeper due, after which the kernel is not going to run main.
const MOST_STALLED_TICKS: Ticks = 12;

pub(super) fn start(objects: &'static Objects) {
    OBJECTS.call_once(|| objects);
    with(|clock| clock.idle_ticks = examiner().idle_ticks());
    timer::wrap_handler(on_tick);
}

/// Spends one tick computing.
pub(super) fn compute(thread: usize) {
    with(|clock| clock.computing = Some(thread));
    examiner().tick();
}

/// Says whose call a tick that is neither idle nor computed falls in.
pub(super) fn expect_tick_inside(thread: usize) {
    with(|clock| clock.marked = thread);
}

/// Main is left alone until `duration` ticks from now have passed.
pub(super) fn expect_wake_up_after(duration: Ticks) {
    with(|clock| clock.last_due = clock.last_due.max(timer::ticks() + duration));
}

pub(super) fn up_in_next_handler(semaphore: usize) {
    expect_wake_up_after(1);
    with(|clock| clock.ups.push(semaphore));
}

struct Clock {
    idle_ticks: Ticks,
    computing: Option<usize>,
    marked: usize,
    last_due: Ticks,
    /// Idle ticks since the last sleeper was due, or main last ran.
    stalled: Ticks,
    ups: Vec<usize>,
}

static OBJECTS: Once<&Objects> = Once::new();
static CLOCK: IrqCell<Clock> = IrqCell::new(Clock {
    idle_ticks: 0,
    computing: None,
    marked: 0,
    last_due: 0,
    stalled: 0,
    ups: Vec::new(),
});

pub(super) fn main_has_run() {
    with(|clock| clock.stalled = 0);
}

fn with<R>(work: impl FnOnce(&mut Clock) -> R) -> R {
    interrupts::without(|off| work(&mut CLOCK.borrow_mut(off)))
}

fn on_tick(kernels_handler: &dyn Fn()) {
    let (tick, stalled, ups) = with(|clock| {
        let idle_ticks = examiner().idle_ticks();
        let tick = match clock.computing.take() {
            Some(thread) => Tick::Computing(thread),
            None if idle_ticks != clock.idle_ticks => Tick::Idle,
            None => Tick::InsideCall(clock.marked),
        };
        clock.idle_ticks = idle_ticks;
        if tick == Tick::Idle && timer::ticks() > clock.last_due {
            clock.stalled += 1;
            clock.ups.extend((clock.stalled == 1).then_some(MAINS_SEMAPHORE));
        }
        (tick, clock.stalled, core::mem::take(&mut clock.ups))
    });
    journal::tick(tick);
    if stalled > MOST_STALLED_TICKS {
        give_up();
    }
    kernels_handler();
    for semaphore in ups {
        journal::up_in_handler(semaphore);
        OBJECTS.wait().semaphores[semaphore].up();
    }
}

/// Prints the log so far, from which the grader can tell what went wrong.
pub(super) fn give_up() -> ! {
    journal::end("");
    msg!("The threads of that program never finished.");
    crate::harness::finish()
}
