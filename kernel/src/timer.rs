//! The alarm clock, and the work of each timer tick.

use alloc::collections::VecDeque;

use machine::IrqCell;
use machine::interrupts::{self, InterruptsOff};

pub use machine::clock::{TICKS_PER_SECOND, Ticks, ticks};

use crate::thread::{self, ThreadId};
use crate::{mlfqs, scheduler};

/// Blocks for `duration` ticks. Returns at once if that is zero or less. Not for handlers.
pub fn sleep(duration: Ticks) {
    if duration <= 0 {
        return;
    }
    interrupts::without(|off| {
        join_sleepers(off, ticks().saturating_add(duration));
        scheduler::block(off);
    });
}

/// The timer interrupt's handler. The tick count has already gone up.
pub fn on_tick(off: &InterruptsOff) {
    // First, since those about to wake were not ready during the tick that has ended.
    mlfqs::on_tick(&mut scheduler::get(off), ticks());
    wake_due_sleepers(off);
    scheduler::on_tick(off);
    scheduler::preempt_if_outranked(off);
}

struct Sleeper {
    id: ThreadId,
    due: Ticks,
}

/// Sorted by waking time, so a tick looks only at the threads that it wakes, and one more.
static SLEEPERS: IrqCell<VecDeque<Sleeper>> = IrqCell::new(VecDeque::new());

fn join_sleepers(off: &InterruptsOff, due: Ticks) {
    let mut sleepers = SLEEPERS.borrow_mut(off);
    let place = sleepers.partition_point(|sleeper| sleeper.due <= due);
    sleepers.insert(place, Sleeper { id: thread::current(), due });
}

fn wake_due_sleepers(off: &InterruptsOff) {
    let mut sleepers = SLEEPERS.borrow_mut(off);
    while let Some(sleeper) = sleepers.pop_front_if(|sleeper| sleeper.due <= ticks()) {
        scheduler::get(off).unblock(sleeper.id);
    }
}
