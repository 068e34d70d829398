//! Ends a run that hangs, and says how it hung. Every limit here is in guest time.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::clock::{self, TICKS_PER_SECOND};
use crate::console::{self, Channel};
use crate::hardware::devices::rtc;
use crate::hardware::{attachments, cpu};
use crate::runtime::backtrace::CallStack;
use crate::runtime::{activity, fault, statistics};
use crate::{context, interrupts, keyboard};

/// How long the kernel may go without a tick or any output.
const STALL_SECONDS: u32 = 4;
/// How many budgets may pass in all, counting the time for which the clock stands still.
const HANDLER_ALLOWANCE: u32 = 20;

static BUDGET_SECONDS: AtomicU32 = AtomicU32::new(u32::MAX);
static STALL_LIMIT: AtomicU32 = AtomicU32::new(u32::MAX);
static SILENT_BEATS: AtomicU32 = AtomicU32::new(0);
static STALLED_BEATS: AtomicU32 = AtomicU32::new(0);
static QUIET_TICKS: AtomicU32 = AtomicU32::new(0);
static SEEN_TICKS: AtomicU32 = AtomicU32::new(0);
static SEEN_BYTES: AtomicU32 = AtomicU32::new(0);
static SEEN_WORK: AtomicU32 = AtomicU32::new(0);

/// Without a budget the watchdog never bites.
pub(crate) fn start(budget_seconds: Option<u32>) {
    if let Some(seconds) = budget_seconds {
        BUDGET_SECONDS.store(seconds, Relaxed);
        STALL_LIMIT.store(STALL_SECONDS * rtc::BEATS_PER_SECOND, Relaxed);
    }
    // Going on from a beat makes what follows independent of how long booting took.
    cpu::halt();
    SILENT_BEATS.store(0, Relaxed);
}

pub(crate) fn stop() {
    BUDGET_SECONDS.store(u32::MAX, Relaxed);
    STALL_LIMIT.store(u32::MAX, Relaxed);
}

pub(crate) fn note_progress() {
    STALLED_BEATS.store(0, Relaxed);
}

pub(crate) fn on_tick(was_idle: bool, interrupted: CallStack) {
    // Beside programs, a kernel may have threads of its own that wake up now and then for ever.
    let work =
        if attachments::are_present() { statistics::work_done() } else { context::switches() };
    let has_worked = changed(&SEEN_WORK, work);
    let quiet_ticks = match (has_worked, was_idle, QUIET_TICKS.load(Relaxed)) {
        (true, ..) => 0,
        (false, true, before) => before + 1,
        // One of those may be running at a tick or two, but a loop soon brings this to nothing.
        (false, false, before) => before / 2,
    };
    QUIET_TICKS.store(quiet_ticks, Relaxed);
    let budget = BUDGET_SECONDS.load(Relaxed);
    if clock::ticks() <= i64::from(budget) * TICKS_PER_SECOND {
        return;
    }
    let is_quiet = i64::from(quiet_ticks) >= TICKS_PER_SECOND / 2;
    if let Some((fault, times)) = activity::repeating_fault().filter(|_| !is_quiet) {
        let diagnosis = format_args!(
            "endless loop: the same page fault has come {times} times in a row: a {fault}"
        );
        fault::timeout(budget, diagnosis, interrupted);
    }
    let diagnosis = if is_quiet && keyboard::is_awaited() {
        "waiting for input: a thread is reading the keyboard, and nothing more is typed"
    } else if is_quiet {
        "deadlock or lost wake-up: every thread is blocked and the processor is idle"
    } else {
        "endless loop with interrupts on: threads keep running but the test does not end"
    };
    bite(budget, diagnosis, interrupted)
}

pub(crate) fn on_beat(interrupted: CallStack) {
    rtc::acknowledge();
    let ticked = changed(&SEEN_TICKS, clock::ticks() as u32);
    let printed = changed(&SEEN_BYTES, console::bytes_sent());
    if count_while(&STALLED_BEATS, !ticked && !printed) >= STALL_LIMIT.load(Relaxed) {
        let diagnosis = if interrupts::in_handler() {
            "endless loop with interrupts off: the timer interrupt handler does not return"
        } else if clock::ticks_only_when_idle() {
            "endless loop: the processor never goes idle, and this test's clock ticks only then"
        } else {
            "endless loop with interrupts off: no timer tick can arrive"
        };
        bite(STALL_SECONDS, diagnosis, interrupted);
    }
    let seconds = SILENT_BEATS.fetch_add((!printed).into(), Relaxed) / rtc::BEATS_PER_SECOND;
    if seconds / HANDLER_ALLOWANCE > BUDGET_SECONDS.load(Relaxed) {
        bite(seconds, "too slow: nearly all the time is spent with interrupts off", interrupted);
    }
}

fn bite(seconds: u32, diagnosis: &str, interrupted: CallStack) -> ! {
    if Channel::Debug.is_full() {
        let limit = Channel::Debug.limit_in_kib();
        let flood = format_args!("output flood: over {limit} KiB of debug output, and {diagnosis}");
        fault::timeout(seconds, flood, interrupted)
    }
    fault::timeout(seconds, format_args!("{diagnosis}"), interrupted)
}

fn changed(seen: &AtomicU32, now: u32) -> bool {
    seen.swap(now, Relaxed) != now
}

fn count_while(streak: &AtomicU32, goes_on: bool) -> u32 {
    let length = if goes_on { streak.load(Relaxed) + 1 } else { 0 };
    streak.store(length, Relaxed);
    length
}
