//! Decides who runs: the highest ready priority, with equals taking turns.
//!
//! The scheduler's state needs interrupts off, and every switch goes through [`switch_away`].

use alloc::vec::Vec;

use machine::context::{self, Context, ThreadId};
use machine::interrupts::{self, InterruptsOff};
use machine::{Borrowed, IrqCell};

use crate::fixed::Fixed;
use crate::ready_queue::ReadyQueue;
use crate::thread::{self, Status, Thread};
use crate::{Policy, Priority, mlfqs};

/// How many ticks a thread may run before its equals get a turn.
const TIME_SLICE: u32 = 4;

pub(crate) struct Scheduler {
    pub(crate) policy: Policy,
    pub(crate) load_avg: Fixed,
    /// Every living thread, at its id's index.
    threads: Vec<Option<Thread>>,
    ready: ReadyQueue<ThreadId>,
    /// Runs when nothing else can, and is never in the ready queue.
    idle: Option<ThreadId>,
    /// The last thread to exit. It was standing on its stack then, so a later switch frees it.
    dead: Option<Thread>,
    slice_used: u32,
}

static SCHEDULER: IrqCell<Scheduler> = IrqCell::new(Scheduler {
    policy: Policy::Priority,
    load_avg: Fixed::ZERO,
    threads: Vec::new(),
    ready: ReadyQueue::new(),
    idle: None,
    dead: None,
    slice_used: 0,
});

/// Borrows the scheduler. End the borrow before anything that may switch threads.
#[track_caller]
pub(crate) fn get(off: &InterruptsOff) -> Borrowed<'_, Scheduler> {
    SCHEDULER.borrow_mut(off)
}

pub(crate) fn init(policy: Policy) {
    let idle = Context::new("idle", idle, thread::exit).expect("memory for the idle thread");
    interrupts::without(|off| {
        let mut scheduler = get(off);
        scheduler.policy = policy;
        scheduler.admit(Thread::new(Context::of_boot_thread(), Priority::DEFAULT));
        scheduler.running().status = Status::Running;
        scheduler.idle = Some(scheduler.admit(Thread::new(idle, Priority::MIN)));
    });
}

/// Suspends the running thread until someone unblocks it. Not for handlers.
///
/// Join a wait queue under the same `off`. Then no wake-up can arrive between joining and blocking,
/// and none is lost.
pub(crate) fn block(off: &InterruptsOff) {
    switch_away(off, Status::Blocked);
}

/// Leaves the running thread in `status` and runs the best ready thread.
pub(crate) fn switch_away(off: &InterruptsOff, status: Status) {
    interrupts::assert_may_block();
    let next = get(off).choose_next(status);
    context::switch_to(off, next);
}

/// Gives up the processor if a ready thread outranks the running one. Works in a handler.
pub(crate) fn preempt_if_outranked(off: &InterruptsOff) {
    if !get(off).is_outranked() {
        return;
    }
    if interrupts::in_handler() {
        interrupts::on_return(off, thread::yield_now);
    } else {
        thread::yield_now();
    }
}

/// Charges a tick to the running thread's time slice. Runs in the timer's handler.
pub(crate) fn on_tick(off: &InterruptsOff) {
    let mut scheduler = get(off);
    scheduler.slice_used += 1;
    if scheduler.slice_used >= TIME_SLICE {
        interrupts::on_return(off, thread::yield_now);
    }
}

impl Scheduler {
    /// Panics if the thread has exited.
    #[track_caller]
    pub(crate) fn thread(&mut self, id: ThreadId) -> &mut Thread {
        let thread = self.threads[id.index()].as_mut();
        thread.filter(|thread| thread.context.id() == id).expect("that thread has exited")
    }

    pub(crate) fn running(&mut self) -> &mut Thread {
        self.thread(thread::current())
    }

    pub(crate) fn threads(&mut self) -> impl Iterator<Item = &mut Thread> {
        self.threads.iter_mut().flatten()
    }

    /// Unlike [`Self::threads`], this lets `visit` use the whole scheduler.
    pub(crate) fn for_each_thread(&mut self, visit: fn(&mut Self, ThreadId)) {
        for index in 0..self.threads.len() {
            if let Some(id) = self.threads[index].as_ref().map(|thread| thread.context.id()) {
                visit(self, id);
            }
        }
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.idle == Some(thread::current())
    }

    /// How many threads are running or ready, without the idle thread.
    pub(crate) fn runnable_count(&self) -> usize {
        self.ready.len() + usize::from(!self.is_idle())
    }

    /// Records a new thread, which stays blocked until it is unblocked.
    pub(crate) fn admit(&mut self, thread: Thread) -> ThreadId {
        let id = thread.context.id();
        if self.threads.len() <= id.index() {
            self.threads.resize_with(id.index() + 1, || None);
            self.ready.reserve(self.threads.len());
        }
        self.threads[id.index()] = Some(thread);
        mlfqs::refresh(self, id);
        id
    }

    /// Makes a blocked thread ready. It never switches, so the caller can finish its own work and
    /// then call [`preempt_if_outranked`].
    #[track_caller]
    pub(crate) fn unblock(&mut self, id: ThreadId) {
        let thread = self.thread(id);
        assert_eq!(thread.status, Status::Blocked, "thread \"{id}\" is not blocked");
        thread.status = Status::Ready;
        let priority = thread.priority;
        self.ready.push(id, priority);
    }

    /// Changes a thread's priority, and its place in the ready queue if it is there.
    pub(crate) fn reprioritise(&mut self, id: ThreadId, priority: Priority) {
        let thread = self.thread(id);
        if thread.priority == priority {
            return;
        }
        thread.priority = priority;
        if thread.status == Status::Ready {
            self.ready.remove(id);
            self.ready.push(id, priority);
        }
    }

    fn is_outranked(&mut self) -> bool {
        let Some(best) = self.ready.highest_priority() else { return false };
        self.is_idle() || best > self.running().priority
    }

    fn choose_next(&mut self, status: Status) -> ThreadId {
        let current = thread::current();
        assert_eq!(self.running().status, Status::Running);
        self.dead = None;
        self.running().status = Status::Blocked;
        match status {
            Status::Ready if !self.is_idle() => self.unblock(current),
            Status::Dying => self.dead = self.threads[current.index()].take(),
            _ => {}
        }

        let next = self.ready.pop().or(self.idle).expect("the idle thread exists");
        self.thread(next).status = Status::Running;
        self.slice_used = 0;
        next
    }
}

fn idle() {
    loop {
        interrupts::without(interrupts::wait);
    }
}
