//! What each call does, one indivisible part at a time.
//!
//! Most calls are a single part. Where the assignment lets a kernel take several steps, the call has
//! several parts, and a tick or a higher thread may come between them.

use super::span::Span;
use super::world::{ANY_PLACE, Object, Rest, State, Thread, Turn, World};
use crate::judge::programs::program::{Step, Verb};

impl World {
    /// Does the next part of the running thread's call. Other ways that it could go join `others`.
    pub fn continue_call(&mut self, id: usize, others: &mut Vec<World>) {
        (self.has_acted, self.is_at_tick) = (true, false);
        match std::mem::take(&mut self.threads[id].rest) {
            Rest::Nothing => {}
            Rest::Begin(step) => self.begin_call(id, step, others),
            Rest::Admit(child) => {
                self.put_last(child);
                if self.design.is_lax {
                    self.threads[child].ready_since.low = 0;
                }
            }
            Rest::SleepUntil(due) => {
                if due <= self.tick {
                    // The time passed between the call's reading the clock and its blocking.
                    others.push(self.clone());
                }
                self.leave_processor(id, State::AsleepUntil(due.max(self.tick + 1)));
            }
            Rest::Choose { from, broadcast } => {
                let waiters = self.next_to_wake(from, broadcast);
                self.for_each_choice(&waiters, others, |world, thread| {
                    world.stop_waiting(thread);
                    world.threads[id].rest = Rest::Wake { thread, from, broadcast };
                });
            }
            Rest::Wake { thread, from, broadcast } => {
                self.wake(thread, from);
                if broadcast.is_some() {
                    self.threads[id].rest = Rest::Choose { from, broadcast };
                }
            }
            Rest::ReleaseToWait(lock) => {
                self.threads[id].rest = Rest::AwaitSignal(lock);
                self.release(lock, others);
            }
            Rest::AwaitSignal(lock) if std::mem::take(&mut self.threads[id].is_signalled) => {
                self.acquire(id, lock);
            }
            rest @ Rest::AwaitSignal(_) => {
                self.threads[id].rest = rest;
                self.leave_processor(id, State::Blocked);
            }
        }
    }

    pub fn up_in_handler(&mut self, semaphore: usize, others: &mut Vec<World>) {
        let from = Object::Semaphore(semaphore);
        let waiters = self.next_to_wake(from, None);
        self.count_up(semaphore);
        self.for_each_choice(&waiters, others, |world, thread| {
            world.stop_waiting(thread);
            world.wake(thread, from);
        });
    }

    fn begin_call(&mut self, id: usize, step: Step, others: &mut Vec<World>) {
        let (Step(verb, number), object) = (step, step.1 as usize);
        let choose = |from, broadcast| Rest::Choose { from, broadcast };
        match verb {
            Verb::Create => self.create(id, object),
            Verb::Acquire => self.acquire(id, object),
            Verb::TryAcquire => self.threads[id].has_succeeded = self.try_acquire(id, object),
            Verb::Release => self.release(object, others),
            Verb::TryDown => self.threads[id].has_succeeded = self.try_down(object),
            Verb::Down if self.try_down(object) => self.threads[id].waiting_since = Span::default(),
            Verb::Down => self.block(id, step, Object::Semaphore(object)),
            Verb::Up => {
                self.count_up(object);
                self.threads[id].rest = choose(Object::Semaphore(object), None);
                if self.design.hands_over_counts {
                    self.continue_call(id, others);
                }
            }
            Verb::Wait => {
                let now = self.now();
                let thread = &mut self.threads[id];
                (thread.waits_for, thread.waiting_since) = (Some(Object::Condition(object)), now);
                thread.rest = Rest::ReleaseToWait(object);
            }
            Verb::Signal => self.threads[id].rest = choose(Object::Condition(object), None),
            Verb::Broadcast => {
                self.threads[id].rest = choose(Object::Condition(object), Some(self.now().low))
            }
            Verb::SetPriority => {
                self.threads[id].base = number;
                self.apply_donation();
            }
            Verb::SetNice if self.is_mlfqs => {
                self.threads[id].nice = number;
                self.set_priority(id, self.formula(self.threads[id].recent_cpu, number));
            }
            Verb::Yield => {
                // A kernel may ignore a yield that would change nothing, so that the turn goes on.
                let Thread { turn, priority, .. } = self.threads[id];
                let may_be_ignored = self.best_ready().low < priority.high;
                self.put_last(id);
                if may_be_ignored {
                    self.threads[id].turn = Turn { contested_ticks: 0, ..turn };
                }
            }
            Verb::Sleep if number > 0 => {
                self.threads[id].rest = Rest::SleepUntil(self.tick.saturating_add(number))
            }
            Verb::Exit if id != 0 => self.leave_processor(id, State::Absent),
            _ => {}
        }
    }

    fn create(&mut self, id: usize, child: usize) {
        let (Thread { nice, recent_cpu, .. }, base) = (self.threads[id], self.threads[child].base);
        let priority =
            if self.is_mlfqs { self.formula(recent_cpu, nice) } else { Span::exactly(base) };
        self.threads[child] = Thread { base, priority, nice, recent_cpu, ..Thread::default() };
        self.threads[id].rest = Rest::Admit(child);
    }

    fn try_down(&mut self, semaphore: usize) -> bool {
        let is_positive = self.counts[semaphore] > 0;
        self.counts[semaphore] -= u32::from(is_positive);
        is_positive
    }

    fn count_up(&mut self, semaphore: usize) {
        let is_awaited = |thread: &Thread| thread.waits_for == Some(Object::Semaphore(semaphore));
        let is_handed_over = self.design.hands_over_counts && self.threads.iter().any(is_awaited);
        self.counts[semaphore] += u32::from(!is_handed_over);
    }

    fn try_acquire(&mut self, id: usize, number: usize) -> bool {
        let lock = &mut self.locks[number];
        let is_promised =
            self.design.hands_over_locks && lock.woken.is_some_and(|woken| woken != id);
        if lock.holder.is_some() || is_promised {
            return false;
        }
        (lock.holder, lock.woken) = (Some(id), None);
        (self.threads[id].waits_for, self.threads[id].waiting_since) = (None, Span::default());
        self.apply_donation();
        true
    }

    fn acquire(&mut self, id: usize, lock: usize) {
        if !self.try_acquire(id, lock) {
            self.block(id, Step(Verb::Acquire, lock as i64), Object::Lock(lock));
            self.apply_donation();
            if self.design.is_lax {
                self.let_ready_holders_move();
            }
        }
    }

    /// A kernel may queue a holder again even for a donation that changes nothing.
    fn let_ready_holders_move(&mut self) {
        for holder in self.locks.iter().filter_map(|lock| lock.holder) {
            if self.threads[holder].state == State::Ready {
                self.threads[holder].ready_since = ANY_PLACE;
            }
        }
    }

    fn release(&mut self, lock: usize, others: &mut Vec<World>) {
        self.locks[lock].holder = None;
        self.apply_donation();
        let waiters = self.next_to_wake(Object::Lock(lock), None);
        self.for_each_choice(&waiters, others, |world, id| {
            world.locks[lock].woken = Some(id);
            if world.design.hands_over_locks {
                world.stop_waiting(id);
            }
            if world.threads[id].state == State::Blocked {
                world.make_ready(id);
            }
            if world.design.lends_to_woken {
                world.apply_donation();
            }
        });
    }

    /// The thread takes `step` again once it has been woken.
    fn block(&mut self, id: usize, step: Step, object: Object) {
        // The rules do not say where one that was woken in vain stands among its equals.
        let has_waited = self.threads[id].waiting_since != Span::default();
        let since = if has_waited { self.any_time() } else { self.now() };
        let thread = &mut self.threads[id];
        (thread.rest, thread.waits_for, thread.waiting_since) =
            (Rest::Begin(step), Some(object), since);
        self.leave_processor(id, State::Blocked);
    }

    fn stop_waiting(&mut self, id: usize) {
        let thread = &mut self.threads[id];
        let may_wait_again = matches!(thread.waits_for.take(), Some(Object::Semaphore(_)))
            && !self.design.hands_over_counts;
        thread.waiting_since = Span::exactly(may_wait_again.into());
    }

    fn wake(&mut self, id: usize, from: Object) {
        match from {
            Object::Condition(_) => self.threads[id].is_signalled = true,
            _ if self.design.hands_over_counts => self.threads[id].rest = Rest::Nothing,
            _ => {}
        }
        if self.threads[id].state == State::Blocked {
            self.make_ready(id);
        }
    }

    /// The waiters that a wake-up could go to.
    fn next_to_wake(&self, object: Object, broadcast: Option<i64>) -> Vec<usize> {
        let needs_to_be_blocked =
            matches!(object, Object::Lock(_)) && !self.design.woken_still_waits;
        let is_waiting = |thread: &Thread| {
            thread.waits_for == Some(object)
                && (thread.state == State::Blocked || !needs_to_be_blocked)
        };
        // A broadcast may have settled its order before these priorities changed.
        let has_changed = |began| {
            self.threads.iter().any(|other| is_waiting(other) && other.waiting_since.high > began)
        };
        if broadcast.is_some_and(has_changed) {
            return (0..self.threads.len()).filter(|&id| is_waiting(&self.threads[id])).collect();
        }
        let since =
            |thread: &Thread| if self.design.is_lax { ANY_PLACE } else { thread.waiting_since };
        self.foremost(|thread| is_waiting(thread).then(|| since(thread)))
    }

    /// Applies the first choice to this world, and each of the rest to a copy.
    fn for_each_choice(
        &mut self,
        choices: &[usize],
        others: &mut Vec<World>,
        apply: impl Fn(&mut World, usize),
    ) {
        let Some((&first, rest)) = choices.split_first() else { return };
        for &choice in rest {
            let mut copy = self.clone();
            apply(&mut copy, choice);
            others.push(copy);
        }
        apply(self, first);
    }

    /// Gives every thread the least priority that satisfies the rule of donation.
    fn apply_donation(&mut self) {
        if self.is_mlfqs {
            return;
        }
        let mut least: Vec<i64> = self.threads.iter().map(|thread| thread.base).collect();
        for (mut id, &Thread { base, .. }) in self.threads.iter().enumerate() {
            while let Some(next) = self.borrower_from(id).filter(|&next| least[next] < base) {
                (least[next], id) = (base, next);
            }
        }
        self.moment += 1;
        for (id, priority) in least.into_iter().enumerate() {
            if self.threads[id].priority.low != priority && self.threads[id].state != State::Absent
            {
                self.set_priority(id, Span::exactly(priority));
            }
        }
    }

    /// The thread that this one lends its priority to.
    fn borrower_from(&self, id: usize) -> Option<usize> {
        let thread = &self.threads[id];
        let Some(Object::Lock(number)) = thread.waits_for else { return None };
        let lock = self.locks[number];
        let lends = thread.state == State::Blocked || self.design.woken_still_lends;
        lock.holder.or(lock.woken.filter(|_| self.design.lends_to_woken)).filter(|_| lends)
    }
}
