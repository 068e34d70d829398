//! One state of the scheduler that could lie behind a log, and what the assignment says of it.

use super::arithmetic::ONE;
use super::interval::Interval;
use crate::programs::log::Event;
use crate::programs::program::{MAINS_SEMAPHORE, Step, Verb};

pub(super) const TURN_TICKS: u32 = 4;
/// More than can happen between two events. Moments start afresh at each, so that two ways of
/// reaching the same state give equal values.
const MOMENTS_PER_EVENT: i64 = 1 << 16;

/// The place among its equals of a thread that may yield again, unseen, each time that it runs.
pub(super) const ANY_PLACE: Interval = Interval { low: 0, high: i64::MAX };

#[derive(Clone, PartialEq)]
pub(super) struct SchedulerState {
    /// Whether the kernel may do what Pintos's assignment allows and ours does not.
    pub is_lax: bool,
    pub is_mlfqs: bool,
    pub running: Option<usize>,
    /// Whether the running thread has done anything since it got the processor.
    pub has_acted: bool,
    /// Whether a tick's handler has just run, with nothing since.
    pub is_at_tick: bool,
    pub tick: i64,
    /// Orders the arrivals in a line.
    pub moment: i64,
    /// The moment of the last event, or tick if a handler has just run.
    pub event_moment: i64,
    pub load: Interval,
    pub counts: [u32; MAINS_SEMAPHORE + 1],
    pub locks: Vec<Lock>,
    pub threads: Vec<Thread>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Lock {
    pub holder: Option<usize>,
    /// The thread that the last release handed it over to, until that one runs.
    pub handed_to: Option<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Thread {
    pub status: ThreadStatus,
    /// What is left of the call that it is in.
    pub rest: NextAction,
    pub base: i64,
    pub priority: Interval,
    /// When it may have joined its equals among the ready threads.
    pub ready_since: Interval,
    pub waits_for: Option<Object>,
    /// When it may have joined its equals among those waiting.
    pub waiting_since: Interval,
    pub turn: Turn,
    pub is_signalled: bool,
    /// What its last try should have returned.
    pub has_succeeded: bool,
    /// A tick fell inside its call, perhaps between its deciding to yield and its yielding.
    pub may_yield: bool,
    pub nice: i64,
    pub recent_cpu: Interval,
    /// Since priorities were last refreshed. Only then, or at a second, can its own change.
    pub has_run: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ThreadStatus {
    #[default]
    Absent,
    Ready,
    Running,
    Blocked,
    AsleepUntil(i64),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Object {
    Lock(usize),
    Semaphore(usize),
    Condition(usize),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Turn {
    /// Its ticks so far.
    pub ticks: u32,
    /// Those of them that surely kept an equal waiting.
    pub contested_ticks: u32,
    /// When it was last preempted in this turn. Kernels differ on what is then left of it.
    pub preempted_at: Option<i64>,
    /// Its priority has changed, so a kernel may count the turn afresh.
    pub may_restart: bool,
    /// Ticks for which a lax kernel may overlook that recomputing has put another thread higher.
    pub grace: u32,
}

/// The next indivisible part of a call.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum NextAction {
    #[default]
    Nothing,
    Begin(Step),
    /// The child has its creator's numbers, and is yet to be ready.
    Admit(usize),
    SleepUntil(i64),
    /// Picks a waiter. A broadcast gives the moment at which it began.
    Choose {
        from: Object,
        broadcast: Option<i64>,
    },
    Wake {
        thread: usize,
        from: Object,
        broadcast: Option<i64>,
    },
    ReleaseToWait(usize),
    AwaitSignal(usize),
}

/// The advanced scheduler's numbers that outlast a program: the load, and main's own.
#[derive(Clone, Copy)]
pub(super) struct Inheritance {
    pub load: Interval,
    pub recent_cpu: Interval,
    pub nice: Option<i64>,
    pub priority: Interval,
}

impl Thread {
    pub fn may_act_unlogged(&self) -> bool {
        self.rest != NextAction::Nothing || self.may_yield
    }
}

impl Inheritance {
    pub const UNKNOWN: Self = Self {
        load: Interval { low: 0, high: 256 * ONE },
        recent_cpu: Interval { low: i32::MIN as i64, high: i32::MAX as i64 },
        nice: None,
        priority: Interval { low: 0, high: 63 },
    };

    /// Main has had every tick so far. Its first priority is 31, or the formula's.
    pub fn at_boot(ticks: i64) -> Self {
        let priority = Interval { low: 31, high: 63 };
        Self {
            load: Interval::exactly(0),
            recent_cpu: Interval::exactly(ticks * ONE),
            nice: Some(0),
            priority,
        }
    }
}

impl SchedulerState {
    /// Main is running alone, with room for whatever `events` name.
    pub fn new(is_lax: bool, tick: i64, inherited: Inheritance, events: &[Event]) -> Self {
        let (mut threads, mut locks) = (1, 0);
        for event in events {
            threads = threads.max(event.thread().unwrap_or(0) + 1);
            if let Event::Step { step: Step(verb, number), .. } = *event {
                match verb {
                    Verb::Create => threads = threads.max(number as usize + 1),
                    Verb::Acquire | Verb::TryAcquire | Verb::Release | Verb::Wait => {
                        locks = locks.max(number as usize + 1)
                    }
                    _ => {}
                }
            }
        }
        let first = events.first().and_then(Event::reading);
        let (base, statistics) =
            first.map_or((0, None), |first| (first.priority, first.statistics));
        let mut threads = vec![Thread::default(); threads];
        threads[0] = Thread {
            status: ThreadStatus::Running,
            has_run: statistics.is_some(),
            base,
            priority: if statistics.is_some() {
                inherited.priority
            } else {
                Interval::exactly(base)
            },
            turn: Turn { ticks: TURN_TICKS, ..Turn::default() },
            nice: inherited.nice.or(statistics.map(|first| first.nice.clamp(-20, 20))).unwrap_or(0),
            recent_cpu: inherited.recent_cpu,
            ..Thread::default()
        };
        Self {
            is_lax,
            is_mlfqs: statistics.is_some(),
            running: Some(0),
            has_acted: true,
            is_at_tick: false,
            tick,
            moment: 0,
            event_moment: 0,
            load: inherited.load,
            counts: Default::default(),
            locks: vec![Lock::default(); locks],
            threads,
        }
    }

    pub fn begin_event(&mut self) {
        self.moment = (self.moment / MOMENTS_PER_EVENT + 1) * MOMENTS_PER_EVENT;
        self.event_moment = self.moment;
    }

    pub fn now(&mut self) -> Interval {
        self.moment += 1;
        Interval::exactly(self.moment)
    }

    /// Any moment before the next event: the rules leave the thread's place among its equals to the kernel.
    pub fn any_time(&self) -> Interval {
        Interval { low: 0, high: self.event_moment + MOMENTS_PER_EVENT - 1 }
    }

    /// For a thread that is in a call of the kernel's.
    pub fn make_ready(&mut self, id: usize) {
        self.put_last(id);
        if self.is_lax {
            self.threads[id].ready_since = ANY_PLACE;
        }
    }

    pub fn put_last(&mut self, id: usize) {
        let now = self.now();
        self.leave_processor(id, ThreadStatus::Ready);
        self.threads[id].ready_since = now;
    }

    /// Ends a thread's turn, if it has one.
    pub fn leave_processor(&mut self, id: usize, status: ThreadStatus) {
        let thread = &mut self.threads[id];
        (thread.status, thread.turn) = (status, Turn::default());
        if self.running == Some(id) {
            self.running = None;
        }
    }

    pub fn set_priority(&mut self, id: usize, priority: Interval) {
        if self.threads[id].priority.surely_equals(priority) {
            return;
        }
        let any_time = self.any_time();
        let thread = &mut self.threads[id];
        (thread.priority, thread.turn.may_restart, thread.turn.contested_ticks) =
            (priority, true, 0);
        if thread.status == ThreadStatus::Ready && thread.ready_since != ANY_PLACE {
            thread.ready_since = any_time;
        }
        if thread.waits_for.is_some() {
            thread.waiting_since = any_time;
        }
    }

    /// The ready threads that no other surely comes before.
    pub fn foremost_ready(&self) -> Vec<usize> {
        self.foremost(|thread| (thread.status == ThreadStatus::Ready).then_some(thread.ready_since))
    }

    /// Of the threads for which `since` gives a time of arrival, those that none surely comes before.
    pub fn foremost(&self, since: impl Fn(&Thread) -> Option<Interval>) -> Vec<usize> {
        // The highest priority that one surely has, and the time by which one with it had surely come.
        let (mut level, mut deadline) = (-1, i64::MAX);
        let mut members = Vec::new();
        for (id, thread) in self.threads.iter().enumerate() {
            let Some(since) = since(thread) else { continue };
            if thread.priority.high < level {
                continue;
            }
            if thread.priority.low > level
                || (thread.priority.low == level && since.high < deadline)
            {
                (level, deadline) = (thread.priority.low, since.high);
            }
            members.push((id, thread.priority.high, since.low));
        }
        members.retain(|&(_, priority, since)| {
            priority > level || (priority == level && since <= deadline)
        });
        members.into_iter().map(|(id, ..)| id).collect()
    }

    /// The highest priority among the ready threads, or -1.
    pub fn best_ready(&self) -> Interval {
        let mut best = Interval::exactly(-1);
        for thread in &self.threads {
            if matches!(thread.status, ThreadStatus::Ready) {
                best = Interval {
                    low: best.low.max(thread.priority.low),
                    high: best.high.max(thread.priority.high),
                };
            }
        }
        best
    }

    /// A thread that takes a step has no higher one ready, which settles some doubts about those.
    pub fn learn_that_none_outranks(&mut self, id: usize) {
        let most = self.threads[id].priority.high;
        if self.is_mlfqs && !self.is_lax {
            for thread in
                self.threads.iter_mut().filter(|thread| thread.status == ThreadStatus::Ready)
            {
                thread.priority.high = thread.priority.high.min(most).max(thread.priority.low);
            }
        }
    }

    /// In the same way, it has taken any donation without which it would not be running.
    pub fn learn_that_it_is_highest(&mut self, id: usize) {
        if !self.is_mlfqs && !self.is_lax {
            let least = self.best_ready().low;
            let own = &mut self.threads[id].priority;
            own.low = least.clamp(own.low, own.high);
        }
    }

    pub fn has_ready_thread_in_call(&self) -> bool {
        self.threads
            .iter()
            .any(|thread| thread.status == ThreadStatus::Ready && thread.may_act_unlogged())
    }

    /// Whether a thread of the same priority has surely been ready since before `moment`.
    pub fn has_kept_an_equal_waiting(&self, id: usize, moment: i64) -> bool {
        let priority = self.threads[id].priority;
        self.threads.iter().any(|other| {
            matches!(other.status, ThreadStatus::Ready)
                && other.ready_since.high < moment
                && other.priority.surely_equals(priority)
        })
    }

    pub fn give_processor_to(&mut self, id: usize) {
        (self.threads[id].status, self.threads[id].has_run) =
            (ThreadStatus::Running, self.is_mlfqs);
        let turn = self.threads[id].turn;
        // A new turn for one that keeps its place would let a frequent waker starve its equals.
        let has_kept_place =
            turn.preempted_at.is_some_and(|at| self.has_kept_an_equal_waiting(id, at));
        let thread = &mut self.threads[id];
        if turn.may_restart || !has_kept_place || self.is_lax {
            thread.turn.contested_ticks = 0;
        }
        (thread.turn.may_restart, thread.ready_since) = (false, Interval::default());
        (self.running, self.has_acted, self.is_at_tick) = (Some(id), false, false);
    }

    /// Whether the running thread may not go on, given the best priority that is ready.
    pub fn must_give_way(&self, id: usize, best: Interval) -> bool {
        let thread = &self.threads[id];
        (best.low > thread.priority.high && thread.turn.grace == 0)
            || thread.turn.contested_ticks >= TURN_TICKS
    }

    /// Why the running thread could leave the processor now, if it could.
    pub fn reason_to_give_way(&self, id: usize, best: Interval) -> Option<YieldReason> {
        let Thread { priority, turn, rest, may_yield, .. } = self.threads[id];
        let may_have_looked = self.is_at_tick || !matches!(rest, NextAction::Begin(_));
        let may_be_over =
            turn.ticks >= TURN_TICKS || (self.is_at_tick && turn.preempted_at.is_some());
        if turn.contested_ticks >= TURN_TICKS {
            Some(YieldReason::TurnIsOver)
        } else if self.has_acted && best.high > priority.low {
            Some(YieldReason::Preempted)
        } else if best.high < priority.low {
            None
        } else if self.has_acted && (self.is_lax || (may_have_looked && may_be_over)) {
            Some(YieldReason::TurnIsOver)
        } else {
            may_yield.then_some(YieldReason::LateYield)
        }
    }

    pub fn give_way(&mut self, id: usize, how: YieldReason) {
        let (turn, event_moment) = (self.threads[id].turn, self.event_moment);
        if self.is_lax && !self.is_at_tick {
            self.threads[id].may_yield = false;
            return self.make_ready(id);
        }
        self.put_last(id);
        let any_time = self.any_time();
        let thread = &mut self.threads[id];
        match how {
            YieldReason::Preempted => {
                (thread.ready_since, thread.turn) =
                    (any_time, Turn { preempted_at: Some(event_moment), grace: 0, ..turn });
            }
            // It may go before or after the sleepers that the same tick woke.
            YieldReason::TurnIsOver => thread.ready_since.low = event_moment,
            YieldReason::LateYield => thread.may_yield = false,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum YieldReason {
    Preempted,
    TurnIsOver,
    LateYield,
}
