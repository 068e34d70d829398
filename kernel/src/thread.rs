//! Threads: creating them, ending them, and what each may ask about itself.

use machine::context::{self, Context};
use machine::interrupts;

pub use machine::context::{OutOfMemory, ThreadId};

use crate::fixed::Fixed;
use crate::{Nice, Policy, Priority, donation, mlfqs, scheduler};

/// Starts a thread that runs `body` and then exits. If it outranks the caller, it runs at once.
pub fn spawn(
    name: &str,
    priority: Priority,
    body: impl FnOnce() + Send + 'static,
) -> Result<ThreadId, OutOfMemory> {
    let context = Context::new(name, body, exit)?;
    Ok(start(Thread::new(context, priority)))
}

/// Ends the running thread.
pub fn exit() -> ! {
    interrupts::without(|off| scheduler::switch_away(off, Status::Dying));
    unreachable!("a dead thread was scheduled")
}

/// Lets other ready threads of the same priority take a turn. Not for handlers.
pub fn yield_now() {
    interrupts::without(|off| scheduler::switch_away(off, Status::Ready));
}

/// The running thread.
pub fn current() -> ThreadId {
    context::current()
}

/// The running thread's priority, donations included.
pub fn priority() -> Priority {
    interrupts::without(|off| scheduler::get(off).running().priority)
}

/// Sets the running thread's base priority, and yields if it is no longer the highest.
/// Does nothing under the advanced scheduler.
pub fn set_priority(priority: Priority) {
    interrupts::without(|off| {
        let mut scheduler = scheduler::get(off);
        if scheduler.policy == Policy::Mlfqs {
            return;
        }
        scheduler.running().base_priority = priority;
        donation::refresh(&mut scheduler, current());
        drop(scheduler);
        scheduler::preempt_if_outranked(off);
    });
}

/// The running thread's niceness.
pub fn nice() -> Nice {
    interrupts::without(|off| scheduler::get(off).running().nice)
}

/// Sets the running thread's niceness, and yields if it is no longer the highest.
pub fn set_nice(nice: Nice) {
    interrupts::without(|off| {
        scheduler::get(off).running().nice = nice;
        mlfqs::refresh(&mut scheduler::get(off), current());
        scheduler::preempt_if_outranked(off);
    });
}

/// 100 times the running thread's `recent_cpu`, rounded to nearest.
pub fn recent_cpu() -> i32 {
    interrupts::without(|off| scheduler::get(off).running().recent_cpu.hundredths())
}

/// 100 times the load average, rounded to nearest.
pub fn load_avg() -> i32 {
    interrupts::without(|off| scheduler::get(off).load_avg.hundredths())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Running,
    Ready,
    Blocked,
    Dying,
}

/// What the kernel knows about a thread. Dropping it frees the thread's stack.
pub(crate) struct Thread {
    pub(crate) context: Context,
    pub(crate) status: Status,
    /// What the scheduler goes by. Change it only with `Scheduler::reprioritise`.
    pub(crate) priority: Priority,
    /// What the thread asked for, before donations.
    pub(crate) base_priority: Priority,
    /// The holder of the lock that this thread is waiting for.
    pub(crate) donee: Option<ThreadId>,
    pub(crate) nice: Nice,
    pub(crate) recent_cpu: Fixed,
}

impl Thread {
    pub(crate) fn new(context: Context, priority: Priority) -> Self {
        Self {
            context,
            status: Status::Blocked,
            priority,
            base_priority: priority,
            donee: None,
            nice: Nice::DEFAULT,
            recent_cpu: Fixed::ZERO,
        }
    }
}

fn start(mut child: Thread) -> ThreadId {
    interrupts::without(|off| {
        let mut scheduler = scheduler::get(off);
        child.nice = scheduler.running().nice;
        child.recent_cpu = scheduler.running().recent_cpu;
        let id = scheduler.admit(child);
        scheduler.unblock(id);
        drop(scheduler);
        scheduler::preempt_if_outranked(off);
        id
    })
}
