//! The kernel as the scenarios see it. `tests/image` fills this in.

use alloc::boxed::Box;
use core::any::Any;

use machine::clock::Ticks;
use machine::interrupts::InterruptsOff;

/// One of the kernel's semaphores, locks or condition variables.
pub type Object = dyn Any + Send + Sync;

type Body = Box<dyn FnOnce() + Send>;

/// The kernel's public functions, over plain types.
pub struct KernelApi {
    pub init: fn(mlfqs: bool),
    pub on_tick: fn(&InterruptsOff),
    pub sleep: fn(Ticks),

    pub spawn: fn(name: &str, priority: i32, Body) -> bool,
    pub exit: fn() -> !,
    pub yield_now: fn(),
    pub priority: fn() -> i32,
    pub set_priority: fn(i32),
    pub nice: fn() -> i32,
    pub set_nice: fn(i32),
    pub recent_cpu: fn() -> i32,
    pub load_avg: fn() -> i32,

    pub new_semaphore: fn(count: usize) -> Box<Object>,
    pub down: fn(&Object),
    pub try_down: fn(&Object) -> bool,
    pub up: fn(&Object),

    pub new_lock: fn() -> Box<Object>,
    pub acquire: fn(&Object),
    pub try_acquire: fn(&Object) -> bool,
    pub release: fn(&Object),
    pub is_held: fn(&Object) -> bool,

    pub new_condvar: fn() -> Box<Object>,
    pub wait: fn(condvar: &Object, lock: &Object),
    pub signal: fn(condvar: &Object, lock: &Object),
    pub broadcast: fn(condvar: &Object, lock: &Object),
}
