//! What a tick does.

use super::arithmetic::{self, ONE};
use super::interval::Interval;
use super::state::{ANY_PLACE, SchedulerState, TURN_TICKS, ThreadStatus};

impl SchedulerState {
    pub fn pass_tick(&mut self) {
        self.tick += 1;
        (self.has_acted, self.is_at_tick) = (true, true);
        if let Some(id) = self.running {
            let is_contested = self.has_kept_an_equal_waiting(id, self.event_moment);
            let turn = &mut self.threads[id].turn;
            (turn.ticks, turn.grace) = (turn.ticks + 1, turn.grace.saturating_sub(1));
            turn.contested_ticks = if is_contested { turn.contested_ticks + 1 } else { 0 };
            // The ticks that it had alone count too, unless its turn may have begun again meanwhile.
            let is_unbroken = turn.preempted_at.is_none() && !turn.may_restart && !self.is_lax;
            if is_contested && is_unbroken && turn.ticks == TURN_TICKS {
                turn.contested_ticks = TURN_TICKS;
            }
        }
        if self.is_mlfqs {
            self.update_statistics();
        }
        // Sleepers that wake together share one moment, since the rules do not order them.
        let (due, now) = (ThreadStatus::AsleepUntil(self.tick), self.now());
        let now = if self.is_lax { ANY_PLACE } else { now };
        for thread in self.threads.iter_mut().filter(|thread| thread.status == due) {
            (thread.status, thread.ready_since) = (ThreadStatus::Ready, now);
        }
    }

    /// A lax kernel may round `recent_cpu / 4` by itself, as the model in Pintos's checkers does.
    pub fn formula(&self, recent_cpu: Interval, nice: i64) -> Interval {
        let slack = if self.is_lax { 4 * ONE - 1 } else { 0 };
        arithmetic::priority(Interval { low: recent_cpu.low - slack, ..recent_cpu }, nice)
    }

    /// A lax kernel may take the steps of a tick in any order.
    fn update_statistics(&mut self) {
        let (is_lax, old_load) = (self.is_lax, self.load);
        let was_highest =
            self.running.filter(|&id| self.best_ready().low <= self.threads[id].priority.high);
        if let Some(id) = self.running {
            let Interval { low, high } = &mut self.threads[id].recent_cpu;
            (*low, *high) = (*low + ONE, *high + ONE);
        }
        if self.tick % 4 != 0 {
            return;
        }
        let is_whole_second = self.tick % 100 == 0;
        if is_whole_second {
            let able = self.threads.iter().filter(|thread| {
                matches!(thread.status, ThreadStatus::Ready | ThreadStatus::Running)
            });
            let waking = self
                .threads
                .iter()
                .filter(|thread| is_lax && thread.status == ThreadStatus::AsleepUntil(self.tick));
            let (able, waking) = (able.count() as i64, waking.count() as i64);
            self.load = arithmetic::next_load(old_load, able)
                .covering(arithmetic::next_load(old_load, able + waking));
        }
        for id in 0..self.threads.len() {
            let thread = &mut self.threads[id];
            if matches!(thread.status, ThreadStatus::Absent) || !(is_whole_second || thread.has_run)
            {
                continue;
            }
            let (charged, nice) = (thread.recent_cpu, thread.nice);
            let charge = if self.running == Some(id) { ONE } else { 0 };
            let uncharged = charged.plus(-charge);
            if is_whole_second {
                thread.recent_cpu = arithmetic::decayed(charged, self.load, nice);
            }
            if is_whole_second && is_lax {
                let load = self.load.covering(old_load);
                let charged_later = arithmetic::decayed(uncharged, load, nice).plus(charge);
                thread.recent_cpu =
                    arithmetic::decayed(charged, load, nice).covering(charged_later);
            }
            let latest = thread.recent_cpu;
            let earlier = latest.plus(-charge).covering(charged).covering(uncharged);
            let fresh = self.formula(if is_lax { latest.covering(earlier) } else { latest }, nice);
            let thread = &mut self.threads[id];
            // Between seconds, a kernel may refresh only the running thread.
            let is_certain = is_whole_second || self.running == Some(id);
            let priority = if is_certain { fresh } else { fresh.covering(thread.priority) };
            thread.has_run = self.running == Some(id);
            self.set_priority(id, priority);
        }
        if let Some(id) = was_highest
            .filter(|&id| is_lax && self.best_ready().high > self.threads[id].priority.low)
        {
            self.threads[id].turn.grace = TURN_TICKS;
        }
        // An equal whose priority has just changed may stand behind the running thread.
        if let Some(id) =
            self.running.filter(|&id| !self.has_kept_an_equal_waiting(id, self.event_moment))
        {
            self.threads[id].turn.contested_ticks = 0;
        }
    }
}
