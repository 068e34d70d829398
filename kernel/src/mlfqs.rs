//! The advanced scheduler, which favours threads that have had little of the processor lately.
//!
//! It only computes priorities. The ordinary scheduler then runs the highest.

use crate::fixed::Fixed;
use crate::scheduler::Scheduler;
use crate::thread::ThreadId;
use crate::timer::{TICKS_PER_SECOND, Ticks};
use crate::{Nice, Policy, Priority};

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
        scheduler.for_each_thread(refresh);
    }
}

/// Recomputes a thread's priority from its `recent_cpu` and niceness.
pub(crate) fn refresh(scheduler: &mut Scheduler, id: ThreadId) {
    if scheduler.policy != Policy::Mlfqs {
        return;
    }
    let thread = scheduler.thread(id);
    let priority = priority_for(thread.recent_cpu, thread.nice);
    scheduler.reprioritise(id, priority);
}

fn update_load_avg(scheduler: &mut Scheduler) {
    scheduler.load_avg = next_load_avg(scheduler.load_avg, scheduler.runnable_count());
}

fn decay_recent_cpu(scheduler: &mut Scheduler) {
    let decay = decay_for(scheduler.load_avg);
    for thread in scheduler.threads() {
        thread.recent_cpu = decay * thread.recent_cpu + Fixed::from(thread.nice.get());
    }
}

fn priority_for(recent_cpu: Fixed, nice: Nice) -> Priority {
    let exact = Fixed::from(Priority::MAX.get() - 2 * nice.get()) - recent_cpu / 4;
    Priority::new(exact.floor().clamp(Priority::MIN.get(), Priority::MAX.get()))
}

/// A moving average over about the last minute.
fn next_load_avg(load_avg: Fixed, runnable: usize) -> Fixed {
    (load_avg * 59 + Fixed::from(runnable as i32)) / 60
}

/// The share of its `recent_cpu` that a thread keeps each second. A busier system remembers longer.
fn decay_for(load_avg: Fixed) -> Fixed {
    let twice_load = load_avg * 2;
    twice_load / (twice_load + Fixed::from(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_priority_falls_with_use_and_niceness_and_stays_in_range() {
        let cases = [(0, 0, 63), (1, 0, 62), (8, 1, 59), (0, -20, 63), (400, 20, 0)];
        for (recent_cpu, nice, expected) in cases {
            assert_eq!(priority_for(Fixed::from(recent_cpu), Nice::new(nice)).get(), expected);
        }
    }

    /// The exact value is 1 - (59/60)^60, or 0.635.
    #[test]
    fn one_busy_thread_brings_the_load_to_nearly_two_thirds_in_a_minute() {
        let load_avg = (0..60).fold(Fixed::ZERO, |load_avg, _| next_load_avg(load_avg, 1));
        assert_eq!(load_avg.hundredths(), 63);
    }

    #[test]
    fn an_idle_system_forgets_at_once_and_a_busy_one_slowly() {
        let kept = [0, 1, 50].map(|load_avg| decay_for(Fixed::from(load_avg)).hundredths());
        assert_eq!(kept, [0, 67, 99]);
    }
}
