//! The tick count, and the timer interrupt that advances it.
//!
//! Each tick is a fresh 10 ms countdown of the interval timer, and the countdown stands still while
//! the timer's handler runs or anything prints. Threads therefore get the same number of
//! instructions per tick under a slow scheduler as under a fast one, with debug prints or without.
//! A countdown is cut in two where a device is due to interrupt, so devices keep the same time.
//!
//! ```no_run
//! use machine::clock::{self, TICKS_PER_SECOND};
//!
//! let due = clock::ticks() + 2 * TICKS_PER_SECOND;
//! while clock::ticks() < due {} // Two seconds of busy waiting.
//! ```

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::hardware::cpu;
use crate::hardware::devices::{pic, pit};
use crate::interrupts::handler;
use crate::interrupts::masking::{self, InterruptsOff};
use crate::irq_cell::IrqCell;
use crate::runtime::backtrace::CallStack;

/// A time or a duration, in timer ticks.
pub type Ticks = i64;

/// How often the timer interrupts.
pub const TICKS_PER_SECOND: Ticks = 100;

/// The number of ticks since boot.
#[inline]
pub fn ticks() -> Ticks {
    TICKS.load(Relaxed).into()
}

pub(crate) type Handler = fn(&InterruptsOff);

/// A device's next interrupt.
#[derive(Clone, Copy)]
struct Alarm {
    /// From the end of the present countdown.
    counts: u32,
    handler: Handler,
}

pub(crate) const COUNTS_PER_TICK: u16 =
    pit::COUNTS_PER_SECOND.div_ceil(TICKS_PER_SECOND as u32) as u16;

static TICKS: AtomicU32 = AtomicU32::new(0);
static IDLE_TICKS: AtomicU32 = AtomicU32::new(0);
static USER_TICKS: AtomicU32 = AtomicU32::new(0);
static COUNTING_DOWN: AtomicBool = AtomicBool::new(false);
/// Set when a countdown is cut short or paused, since its interrupt may still arrive.
static REARMED: AtomicBool = AtomicBool::new(false);
static HALTED: AtomicBool = AtomicBool::new(false);
static ONLY_WHEN_IDLE: AtomicBool = AtomicBool::new(false);
/// While this is set, an idle processor lets the time pass, so that the emulator can sleep.
pub(crate) static WAITS_FOR_A_PERSON: AtomicBool = AtomicBool::new(false);
static HANDLER: IrqCell<Option<Handler>> = IrqCell::new(None);
/// From the end of the present countdown to the next tick.
static UNTIL_TICK: AtomicU32 = AtomicU32::new(0);
static ALARMS: IrqCell<[Option<Alarm>; 3]> = IrqCell::new([None; 3]);
static JITTER: IrqCell<Option<fastrand::Rng>> = IrqCell::new(None);

/// Starts ticking. With a seed, the first tick falls anywhere and later ones vary in length.
pub(crate) fn start(off: &InterruptsOff, handler: Handler, seed: Option<u64>) {
    *HANDLER.borrow_mut(off) = Some(handler);
    let mut jitter = seed.map(fastrand::Rng::with_seed);
    // Most tests are over in a fraction of a tick, so favour an early one.
    let first = match &mut jitter {
        Some(random) => random.u16(1..=COUNTS_PER_TICK) >> random.u8(0..4),
        None => COUNTS_PER_TICK,
    };
    *JITTER.borrow_mut(off) = jitter;
    rearm(first);
}

/// Ticks or sounds an alarm, unless the interrupt is from a countdown that has been replaced.
pub(crate) fn on_interrupt(
    off: &InterruptsOff,
    interrupted: CallStack,
    observe: fn(bool, CallStack),
) {
    pic::acknowledge();
    if !COUNTING_DOWN.load(Relaxed) || (REARMED.load(Relaxed) && pit::remaining().is_some()) {
        return;
    }
    COUNTING_DOWN.store(false, Relaxed);
    REARMED.store(false, Relaxed);
    if UNTIL_TICK.load(Relaxed) == 0 {
        return tick(off, interrupted, observe);
    }
    HALTED.store(false, Relaxed);
    let due = ALARMS
        .borrow_mut(off)
        .iter_mut()
        .find_map(|alarm| alarm.take_if(|alarm| alarm.counts == 0));
    if let Some(alarm) = due {
        handler::handle(off, || (alarm.handler)(off));
    }
    resume(off);
}

/// Has `handler` run as an interrupt handler, `counts` from now. Each device has an `index` of its own.
pub(crate) fn set_alarm(off: &InterruptsOff, index: usize, counts: u32, handler: Handler) {
    let counts =
        counts + JITTER.borrow_mut(off).as_mut().map_or(0, |random| random.u32(0..4 * counts));
    let left = if COUNTING_DOWN.load(Relaxed) { pit::remaining().map_or(0, u32::from) } else { 0 };
    let cut = left.saturating_sub(counts);
    let mut alarms = ALARMS.borrow_mut(off);
    alarms.iter_mut().flatten().for_each(|alarm| alarm.counts += cut);
    alarms[index] = Some(Alarm { counts: counts.saturating_sub(left), handler });
    if cut > 0 {
        UNTIL_TICK.fetch_add(cut, Relaxed);
        rearm(counts as u16);
    }
}

/// Counts a tick, tells `observe` whether it found the processor idle, and handles it.
#[inline]
pub(crate) fn tick(off: &InterruptsOff, interrupted: CallStack, observe: fn(bool, CallStack)) {
    TICKS.fetch_add(1, Relaxed);
    let was_idle = HALTED.swap(false, Relaxed);
    IDLE_TICKS.fetch_add(was_idle.into(), Relaxed);
    USER_TICKS.fetch_add(interrupted.is_in_user_mode().into(), Relaxed);
    observe(was_idle, interrupted);

    let handler = *HANDLER.borrow_mut(off);
    if let Some(handler) = handler {
        handler::handle(off, || handler(off));
    }
    resume(off);
}

/// Starts the countdown to the next tick or alarm, if a handler has stopped the clock.
pub(crate) fn resume(off: &InterruptsOff) {
    if ticks_only_when_idle() || COUNTING_DOWN.swap(true, Relaxed) {
        return;
    }
    let until_tick = match (UNTIL_TICK.load(Relaxed), &mut *JITTER.borrow_mut(off)) {
        (0, Some(random)) => (COUNTS_PER_TICK / 4 * 3 + random.u16(0..=COUNTS_PER_TICK / 2)).into(),
        (0, None) => COUNTS_PER_TICK.into(),
        (rest, _) => rest,
    };
    let mut alarms = ALARMS.borrow_mut(off);
    let counts = alarms.iter().flatten().map(|alarm| alarm.counts).fold(until_tick, u32::min);
    alarms.iter_mut().flatten().for_each(|alarm| alarm.counts -= counts);
    UNTIL_TICK.store(until_tick - counts, Relaxed);
    pit::arm(counts as u16);
}

/// Only an interrupt can give an idle processor work, so the rest of the countdown is skipped. It
/// is over before the halt, which spares the emulator a costly trip through its main loop.
pub(crate) fn idle(_off: &InterruptsOff) {
    if ticks_only_when_idle() {
        HALTED.store(true, Relaxed);
        // SAFETY: as for `cpu::await_interrupt`, which this stands in for.
        return unsafe { cpu::raise::<{ cpu::TICK }>() };
    }
    if !WAITS_FOR_A_PERSON.load(Relaxed) {
        rearm(1);
        cpu::spin();
    }
    HALTED.store(true, Relaxed);
    cpu::await_interrupt();
    HALTED.store(false, Relaxed);
}

/// Runs `work` with interrupts off and in no time at all, as threads see it.
pub(crate) fn paused<R>(work: impl FnOnce(&InterruptsOff) -> R) -> R {
    masking::without(|off| {
        let remaining = if COUNTING_DOWN.load(Relaxed) { pit::remaining() } else { None };
        let Some(remaining) = remaining else { return work(off) };
        COUNTING_DOWN.store(false, Relaxed);
        let result = work(off);
        rearm(remaining);
        result
    })
}

/// Brings the next tick forward, to `counts` of the interval timer from now.
pub(crate) fn hasten(off: &InterruptsOff, counts: u16) {
    let jitter = JITTER.borrow_mut(off).as_mut().map_or(0, |random| random.u16(0..16));
    rearm(counts.saturating_add(jitter));
}

pub(crate) fn tick_only_when_idle(_off: &InterruptsOff) {
    ONLY_WHEN_IDLE.store(true, Relaxed);
    COUNTING_DOWN.store(false, Relaxed);
    REARMED.store(true, Relaxed);
}

pub(crate) fn ticks_only_when_idle() -> bool {
    ONLY_WHEN_IDLE.load(Relaxed)
}

pub(crate) fn idle_ticks() -> Ticks {
    IDLE_TICKS.load(Relaxed).into()
}

pub(crate) fn user_ticks() -> Ticks {
    USER_TICKS.load(Relaxed).into()
}

fn rearm(counts: u16) {
    REARMED.store(true, Relaxed);
    COUNTING_DOWN.store(true, Relaxed);
    pit::arm(counts);
}
