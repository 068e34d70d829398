//! The advanced scheduler, which favours threads that have had little of the processor lately.
//!
//! It only computes priorities. The ordinary scheduler then runs the highest.

use alloc::vec::Vec;

use crate::fixed::Fixed;
use crate::scheduler::Scheduler;
use crate::thread::ThreadId;
use crate::timer::{TICKS_PER_SECOND, Ticks};
use crate::{Policy, Priority};

const TICKS_PER_REFRESH: Ticks = 4;

/// Keeps the statistics up to date. Runs in the timer's handler.
pub(crate) fn on_tick(scheduler: &mut Scheduler, now: Ticks) {
    if scheduler.policy != Policy::Mlfqs {
        return;
    }
    if !scheduler.is_idle() {
        let running = scheduler.running();
        running.recent_cpu = running.recent_cpu + Fixed::from(1);
    }
    if now % TICKS_PER_SECOND == 0 {
        update_load_avg(scheduler);
        decay_recent_cpu(scheduler);
    }
    if now % TICKS_PER_REFRESH == 0 {
        let ids: Vec<_> = scheduler.threads().map(|thread| thread.context.id()).collect();
        for id in ids {
            refresh(scheduler, id);
        }
    }
}

/// Recomputes a thread's priority from its `recent_cpu` and niceness.
pub(crate) fn refresh(scheduler: &mut Scheduler, id: ThreadId) {
    if scheduler.policy != Policy::Mlfqs {
        return;
    }
    let thread = scheduler.thread(id);
    let exact = Fixed::from(Priority::MAX.get() - 2 * thread.nice.get()) - thread.recent_cpu / 4;
    let level = exact.floor().clamp(Priority::MIN.get(), Priority::MAX.get());
    scheduler.reprioritise(id, Priority::new(level));
}

fn update_load_avg(scheduler: &mut Scheduler) {
    let runnable = Fixed::from(scheduler.runnable_count() as i32);
    scheduler.load_avg = (scheduler.load_avg * 59 + runnable) / 60;
}

fn decay_recent_cpu(scheduler: &mut Scheduler) {
    let twice_load = scheduler.load_avg * 2;
    let decay = twice_load / (twice_load + Fixed::from(1));
    for thread in scheduler.threads() {
        thread.recent_cpu = decay * thread.recent_cpu + Fixed::from(thread.nice.get());
    }
}
