//! The bootable image for threads. This file is the whole of the kernel API that those tests depend on.
//!
//! Only plain numbers and opaque objects cross it, so no kernel type ever formats part of a graded
//! line, and the scenarios need not be rebuilt when the kernel changes.
//!
//! To Cargo this is a library, for editors and Clippy. The grader links it as a program.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

extern crate alloc;

use alloc::boxed::Box;

use kernel::sync::{Condvar, Lock, Semaphore};
use kernel::{Nice, Policy, Priority, thread, timer};
use scenarios::{KernelApi, Object};

static API: KernelApi = KernelApi {
    init: |mlfqs| kernel::init(if mlfqs { Policy::Mlfqs } else { Policy::Priority }),
    on_tick: timer::on_tick,
    sleep: timer::sleep,

    spawn: |name, priority, body| thread::spawn(name, Priority::new(priority), body).is_ok(),
    exit: thread::exit,
    yield_now: thread::yield_now,
    priority: || thread::priority().get(),
    set_priority: |priority| thread::set_priority(Priority::new(priority)),
    nice: || thread::nice().get(),
    set_nice: |nice| thread::set_nice(Nice::new(nice)),
    recent_cpu: thread::recent_cpu,
    load_avg: thread::load_avg,

    new_semaphore: |count| Box::new(Semaphore::new(count)),
    down: |semaphore| Semaphore::down(cast(semaphore)),
    try_down: |semaphore| Semaphore::try_down(cast(semaphore)),
    up: |semaphore| Semaphore::up(cast(semaphore)),

    new_lock: || Box::new(Lock::new()),
    acquire: |lock| Lock::acquire(cast(lock)),
    try_acquire: |lock| Lock::try_acquire(cast(lock)),
    release: |lock| Lock::release(cast(lock)),
    is_held: |lock| Lock::is_held_by_current_thread(cast(lock)),

    new_condvar: || Box::new(Condvar::new()),
    wait: |condvar, lock| Condvar::wait(cast(condvar), cast(lock)),
    signal: |condvar, lock| Condvar::signal(cast(condvar), cast(lock)),
    broadcast: |condvar, lock| Condvar::broadcast(cast(condvar), cast(lock)),
};

fn cast<T: 'static>(object: &Object) -> &T {
    object.downcast_ref().expect("the harness passes each object to its own kind of call")
}

machine::entry!(|boot| scenarios::run(boot, &API));
