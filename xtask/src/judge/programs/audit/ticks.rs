//! What a tick does.

use super::arithmetic::{self, ONE};
use super::span::Span;
use super::world::{State, World};

impl World {
    pub fn pass_tick(&mut self) {
        self.tick += 1;
        (self.has_acted, self.is_at_tick) = (true, true);
        if let Some(id) = self.running {
            let is_contested = self.has_kept_an_equal_waiting(id, self.event_moment);
            let turn = &mut self.threads[id].turn;
            turn.ticks += 1;
            turn.contested_ticks = if is_contested { turn.contested_ticks + 1 } else { 0 };
        }
        if self.is_mlfqs {
            self.update_statistics();
        }
        // Sleepers that wake together share one moment, since the rules do not order them.
        let (due, now) = (State::AsleepUntil(self.tick), self.now());
        for thread in self.threads.iter_mut().filter(|thread| thread.state == due) {
            (thread.state, thread.ready_since) = (State::Ready, now);
        }
    }

    fn update_statistics(&mut self) {
        if let Some(id) = self.running {
            let Span { low, high } = &mut self.threads[id].recent_cpu;
            (*low, *high) = (*low + ONE, *high + ONE);
        }
        if self.tick % 4 != 0 {
            return;
        }
        let is_whole_second = self.tick % 100 == 0;
        if is_whole_second {
            let able = self
                .threads
                .iter()
                .filter(|thread| matches!(thread.state, State::Ready | State::Running));
            self.load = arithmetic::next_load(self.load, able.count() as i64);
        }
        for id in 0..self.threads.len() {
            let thread = &mut self.threads[id];
            if matches!(thread.state, State::Absent) || !(is_whole_second || thread.has_run) {
                continue;
            }
            if is_whole_second {
                thread.recent_cpu = arithmetic::decayed(thread.recent_cpu, self.load, thread.nice);
            }
            let fresh = arithmetic::priority(thread.recent_cpu, thread.nice);
            // Between seconds, a kernel may refresh only the running thread.
            let is_certain = is_whole_second || self.running == Some(id);
            let priority = if is_certain { fresh } else { fresh.covering(thread.priority) };
            thread.has_run = self.running == Some(id);
            self.set_priority(id, priority);
        }
        // An equal whose priority has just changed may stand behind the running thread.
        if let Some(id) =
            self.running.filter(|&id| !self.has_kept_an_equal_waiting(id, self.event_moment))
        {
            self.threads[id].turn.contested_ticks = 0;
        }
    }
}
