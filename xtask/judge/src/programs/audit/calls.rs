//! What each call does, one indivisible part at a time.
//!
//! Most calls are a single part. Where the assignment lets a kernel take several steps, the call has
//! several parts, and a tick or a higher thread may come between them.

use super::interval::Interval;
use super::state::{ANY_PLACE, NextAction, Object, SchedulerState, Thread, ThreadStatus};
use crate::programs::program::{Step, Verb};

impl SchedulerState {
    /// Does the next part of the running thread's call. Other ways that it could go join `others`.
    pub fn continue_call(&mut self, id: usize, others: &mut Vec<SchedulerState>) {
        (self.has_acted, self.is_at_tick) = (true, false);
        match std::mem::take(&mut self.threads[id].rest) {
            NextAction::Nothing => {}
            NextAction::Begin(step) => self.begin_call(id, step, others),
            NextAction::Admit(child) => {
                self.put_last(child);
                if self.is_lax {
                    self.threads[child].ready_since.low = 0;
                }
            }
            NextAction::SleepUntil(due) => {
                if due <= self.tick {
                    // The time passed between the call's reading the clock and its blocking.
                    others.push(self.clone());
                }
                self.leave_processor(id, ThreadStatus::AsleepUntil(due.max(self.tick + 1)));
            }
            NextAction::Choose { from, broadcast } => {
                let waiters = self.next_to_wake(from, broadcast, false);
                self.for_each_choice(&waiters, others, |state, thread| {
                    state.stop_waiting(thread);
                    state.threads[id].rest = NextAction::Wake { thread, from, broadcast };
                });
            }
            NextAction::Wake { thread, from, broadcast } => {
                self.wake(thread, from);
                if broadcast.is_some() {
                    self.threads[id].rest = NextAction::Choose { from, broadcast };
                }
            }
            NextAction::ReleaseToWait(lock) => {
                self.threads[id].rest = NextAction::AwaitSignal(lock);
                self.release(lock, others);
            }
            NextAction::AwaitSignal(lock) if std::mem::take(&mut self.threads[id].is_signalled) => {
                self.acquire(id, lock);
            }
            rest @ NextAction::AwaitSignal(_) => {
                self.threads[id].rest = rest;
                self.leave_processor(id, ThreadStatus::Blocked);
            }
        }
    }

    pub fn up_in_handler(&mut self, semaphore: usize, others: &mut Vec<SchedulerState>) {
        let from = Object::Semaphore(semaphore);
        let waiters = self.next_to_wake(from, None, false);
        self.counts[semaphore] += 1;
        self.for_each_choice(&both_ways(waiters), others, |state, (thread, hands_over)| {
            state.stop_waiting(thread);
            if hands_over {
                state.hand_over_count(semaphore, thread);
            }
            state.wake(thread, from);
        });
    }

    fn begin_call(&mut self, id: usize, step: Step, others: &mut Vec<SchedulerState>) {
        let (Step(verb, number), object) = (step, step.1 as usize);
        let choose = |from, broadcast| NextAction::Choose { from, broadcast };
        match verb {
            Verb::Create => self.create(id, object),
            Verb::Acquire => self.acquire(id, object),
            Verb::TryAcquire => self.threads[id].has_succeeded = self.try_acquire(id, object),
            Verb::Release => self.release(object, others),
            Verb::TryDown => self.threads[id].has_succeeded = self.try_down(object),
            Verb::Down if self.try_down(object) => {
                self.threads[id].waiting_since = Interval::default()
            }
            Verb::Down => self.block(id, step, Object::Semaphore(object)),
            Verb::Up => self.up(id, object, others),
            Verb::Wait => {
                let now = self.now();
                let thread = &mut self.threads[id];
                (thread.waits_for, thread.waiting_since) = (Some(Object::Condition(object)), now);
                thread.rest = NextAction::ReleaseToWait(object);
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
            Verb::Yield => self.put_last(id),
            Verb::Sleep if number > 0 => {
                self.threads[id].rest = NextAction::SleepUntil(self.tick.saturating_add(number))
            }
            Verb::Exit if id != 0 => self.leave_processor(id, ThreadStatus::Absent),
            _ => {}
        }
    }

    fn create(&mut self, id: usize, child: usize) {
        let (Thread { nice, recent_cpu, .. }, base) = (self.threads[id], self.threads[child].base);
        let priority =
            if self.is_mlfqs { self.formula(recent_cpu, nice) } else { Interval::exactly(base) };
        self.threads[child] = Thread { base, priority, nice, recent_cpu, ..Thread::default() };
        self.threads[id].rest = NextAction::Admit(child);
    }

    fn try_down(&mut self, semaphore: usize) -> bool {
        let is_positive = self.counts[semaphore] > 0;
        self.counts[semaphore] -= u32::from(is_positive);
        is_positive
    }

    /// One that hands nothing over may pick its waiter later, and so stays in this state.
    fn up(&mut self, id: usize, semaphore: usize, others: &mut Vec<SchedulerState>) {
        let from = Object::Semaphore(semaphore);
        self.counts[semaphore] += 1;
        self.threads[id].rest = NextAction::Choose { from, broadcast: None };
        for thread in self.next_to_wake(from, None, false) {
            let mut copy = self.clone();
            copy.stop_waiting(thread);
            copy.hand_over_count(semaphore, thread);
            copy.threads[id].rest = NextAction::Wake { thread, from, broadcast: None };
            others.push(copy);
        }
    }

    fn hand_over_count(&mut self, semaphore: usize, id: usize) {
        self.counts[semaphore] -= 1;
        (self.threads[id].rest, self.threads[id].waiting_since) =
            (NextAction::Nothing, Interval::default());
    }

    fn try_acquire(&mut self, id: usize, number: usize) -> bool {
        let lock = &mut self.locks[number];
        if lock.holder.is_some() || lock.handed_to.is_some_and(|heir| heir != id) {
            return false;
        }
        (lock.holder, lock.handed_to) = (Some(id), None);
        (self.threads[id].waits_for, self.threads[id].waiting_since) = (None, Interval::default());
        self.apply_donation();
        true
    }

    fn acquire(&mut self, id: usize, lock: usize) {
        if !self.try_acquire(id, lock) {
            self.block(id, Step(Verb::Acquire, lock as i64), Object::Lock(lock));
            self.apply_donation();
            if self.is_lax {
                self.let_ready_holders_move();
            }
        }
    }

    /// A kernel may queue a holder again even for a donation that changes nothing.
    fn let_ready_holders_move(&mut self) {
        for holder in self.locks.iter().filter_map(|lock| lock.holder) {
            if self.threads[holder].status == ThreadStatus::Ready {
                self.threads[holder].ready_since = ANY_PLACE;
            }
        }
    }

    fn release(&mut self, lock: usize, others: &mut Vec<SchedulerState>) {
        self.locks[lock].holder = None;
        self.apply_donation();
        // One that an earlier release woke may still count as a waiter, and be picked again.
        let mut waiters = self.next_to_wake(Object::Lock(lock), None, false);
        waiters.extend(self.next_to_wake(Object::Lock(lock), None, true));
        waiters.sort_unstable();
        waiters.dedup();
        self.for_each_choice(&both_ways(waiters), others, |state, (id, hands_over)| {
            state.locks[lock].handed_to = hands_over.then_some(id);
            if state.threads[id].status == ThreadStatus::Blocked {
                state.make_ready(id);
            }
            state.apply_donation();
        });
    }

    /// The thread takes `step` again once it has been woken.
    fn block(&mut self, id: usize, step: Step, object: Object) {
        // The rules do not say where one that was woken in vain stands among its equals.
        let has_waited = self.threads[id].waiting_since != Interval::default();
        let since = if has_waited { self.any_time() } else { self.now() };
        let thread = &mut self.threads[id];
        (thread.rest, thread.waits_for, thread.waiting_since) =
            (NextAction::Begin(step), Some(object), since);
        self.leave_processor(id, ThreadStatus::Blocked);
    }

    fn stop_waiting(&mut self, id: usize) {
        let thread = &mut self.threads[id];
        let may_wait_again = matches!(thread.waits_for.take(), Some(Object::Semaphore(_)));
        thread.waiting_since = Interval::exactly(may_wait_again.into());
    }

    fn wake(&mut self, id: usize, from: Object) {
        self.threads[id].is_signalled = matches!(from, Object::Condition(_));
        if self.threads[id].status == ThreadStatus::Blocked {
            self.make_ready(id);
        }
    }

    /// The waiters that a wake-up could go to.
    fn next_to_wake(&self, object: Object, broadcast: Option<i64>, with_woken: bool) -> Vec<usize> {
        let needs_to_be_blocked = matches!(object, Object::Lock(_)) && !with_woken;
        let is_waiting = |thread: &Thread| {
            thread.waits_for == Some(object)
                && (thread.status == ThreadStatus::Blocked || !needs_to_be_blocked)
        };
        // A broadcast may have settled its order before these priorities changed.
        let has_changed = |began| {
            self.threads.iter().any(|other| is_waiting(other) && other.waiting_since.high > began)
        };
        if broadcast.is_some_and(has_changed) {
            return (0..self.threads.len()).filter(|&id| is_waiting(&self.threads[id])).collect();
        }
        let since = |thread: &Thread| if self.is_lax { ANY_PLACE } else { thread.waiting_since };
        self.foremost(|thread| is_waiting(thread).then(|| since(thread)))
    }

    /// Applies the first choice to this state, and each of the rest to a copy.
    fn for_each_choice<T: Copy>(
        &mut self,
        choices: &[T],
        others: &mut Vec<SchedulerState>,
        apply: impl Fn(&mut SchedulerState, T),
    ) {
        let Some((&first, rest)) = choices.split_first() else { return };
        for &choice in rest {
            let mut copy = self.clone();
            apply(&mut copy, choice);
            others.push(copy);
        }
        apply(self, first);
    }
}

/// Each waiter may be handed what it waits for, or be left to try again.
fn both_ways(waiters: Vec<usize>) -> Vec<(usize, bool)> {
    waiters.into_iter().flat_map(|waiter| [(waiter, false), (waiter, true)]).collect()
}
