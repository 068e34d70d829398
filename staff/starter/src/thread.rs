//! Threads: creating them, ending them, and what each may ask about itself.

use machine::context::{self, Context};
use machine::interrupts;

pub use machine::context::{OutOfMemory, ThreadId};

use crate::{Nice, Priority, scheduler};

/// Starts a thread that runs `body` and then exits.
pub fn spawn(
    name: &str,
    priority: Priority,
    body: impl FnOnce() + Send + 'static,
) -> Result<ThreadId, OutOfMemory> {
    let child = Thread::new(Context::new(name, body, exit)?, priority);
    // TODO(part 2): the new thread may outrank this one.
    Ok(interrupts::without(|off| {
        let id = scheduler::get(off).admit(child);
        scheduler::get(off).unblock(id);
        id
    }))
}

/// Ends the running thread.
pub fn exit() -> ! {
    interrupts::without(|off| scheduler::switch_away(off, Status::Dying));
    unreachable!("a dead thread was scheduled")
}

/// Lets other ready threads take a turn. Not for handlers.
pub fn yield_now() {
    interrupts::without(|off| scheduler::switch_away(off, Status::Ready));
}

/// The running thread.
pub fn current() -> ThreadId {
    context::current()
}

/// The running thread's priority.
pub fn priority() -> Priority {
    // TODO(part 2): include donations.
    interrupts::without(|off| scheduler::get(off).running().priority)
}

/// Sets the running thread's priority.
pub fn set_priority(priority: Priority) {
    // TODO(part 2): this thread may no longer be the highest, and it may have donors.
    interrupts::without(|off| scheduler::get(off).running().priority = priority);
}

/// The running thread's niceness.
pub fn nice() -> Nice {
    // TODO(part 3)
    Nice::DEFAULT
}

/// Sets the running thread's niceness.
pub fn set_nice(_nice: Nice) {
    // TODO(part 3)
}

/// 100 times the running thread's `recent_cpu`, rounded to nearest.
pub fn recent_cpu() -> i32 {
    // TODO(part 3)
    0
}

/// 100 times the load average, rounded to nearest.
pub fn load_avg() -> i32 {
    // TODO(part 3)
    0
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
    pub(crate) priority: Priority,
}

impl Thread {
    pub(crate) fn new(context: Context, priority: Priority) -> Self {
        Self { context, status: Status::Blocked, priority }
    }
}
