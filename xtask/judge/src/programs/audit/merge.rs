//! Joins states that differ only in what is uncertain anyway.
//!
//! Where many priorities are in doubt, each switch may have been a preemption or the end of a turn, and
//! the states double. The joined one allows all that any of its parts did, and the audit can go on.

use super::interval::Interval;
use super::state::{SchedulerState, Thread, Turn};

pub(super) fn merge_alike(states: Vec<SchedulerState>) -> Vec<SchedulerState> {
    let mut merged: Vec<(SchedulerState, SchedulerState)> = Vec::new();
    for state in states {
        let certain = certain_part(&state);
        match merged.iter_mut().find(|(other, _)| *other == certain) {
            Some((_, joined)) => widen(joined, &state),
            None => merged.push((certain, state)),
        }
    }
    merged.into_iter().map(|(_, state)| state).collect()
}

fn certain_part(state: &SchedulerState) -> SchedulerState {
    let blank = Interval::default();
    let certain = |thread: &Thread| Thread {
        priority: blank,
        ready_since: blank,
        recent_cpu: blank,
        turn: Turn::default(),
        has_run: false,
        ..*thread
    };
    let threads = state.threads.iter().map(certain).collect();
    SchedulerState { moment: 0, load: blank, threads, locks: state.locks.clone(), ..*state }
}

fn widen(state: &mut SchedulerState, other: &SchedulerState) {
    (state.moment, state.load) = (state.moment.max(other.moment), state.load.covering(other.load));
    for (thread, other) in state.threads.iter_mut().zip(&other.threads) {
        thread.priority = thread.priority.covering(other.priority);
        thread.ready_since = thread.ready_since.covering(other.ready_since);
        thread.recent_cpu = thread.recent_cpu.covering(other.recent_cpu);
        thread.has_run |= other.has_run;
        if thread.turn != other.turn {
            thread.turn = either(thread.turn, other.turn);
        }
    }
}

/// A turn that may end as soon, and last as long, as either.
fn either(one: Turn, other: Turn) -> Turn {
    Turn {
        ticks: one.ticks.max(other.ticks),
        contested_ticks: one.contested_ticks.min(other.contested_ticks),
        preempted_at: one.preempted_at.or(other.preempted_at),
        may_restart: true,
        grace: one.grace.max(other.grace),
    }
}
