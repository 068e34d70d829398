//! The kernel's semaphores, locks and condition variables.
//!
//! These are named handles that closures can copy. The objects last until power-off.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use super::api::Object;
use super::{kernel, trace};

#[derive(Clone, Copy)]
pub(crate) struct Semaphore(Named);

impl Semaphore {
    pub(crate) fn new(name: &str, count: usize) -> Self {
        Self(Named::new(name, (kernel().new_semaphore)(count)))
    }

    pub(crate) fn down(self) {
        self.0.call("down", kernel().down);
    }

    pub(crate) fn try_down(self) -> bool {
        self.0.call("try-down", kernel().try_down)
    }

    pub(crate) fn up(self) {
        self.0.call("up", kernel().up);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lock(Named);

impl Lock {
    pub(crate) fn new(name: &str) -> Self {
        Self(Named::new(name, (kernel().new_lock)()))
    }

    pub(crate) fn acquire(self) {
        self.0.call("acquire", kernel().acquire);
        self.record_holder();
    }

    pub(crate) fn try_acquire(self) -> bool {
        let taken = self.0.call("try-acquire", kernel().try_acquire);
        if taken {
            self.record_holder();
        }
        taken
    }

    pub(crate) fn release(self) {
        self.record_release();
        self.0.call("release", kernel().release);
    }

    pub(crate) fn is_held_by_current_thread(self) -> bool {
        (kernel().is_held)(self.0.object)
    }

    /// Runs `work` between an acquire and a release.
    pub(crate) fn hold(self, work: impl FnOnce()) {
        self.acquire();
        work();
        self.release();
    }

    fn record_release(self) {
        trace::event(format_args!("frees {self}"));
    }

    fn record_holder(self) {
        trace::event(format_args!("holds {self}"));
    }
}

impl fmt::Display for Lock {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.name)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Condvar(Named);

impl Condvar {
    pub(crate) fn new(name: &str) -> Self {
        Self(Named::new(name, (kernel().new_condvar)()))
    }

    pub(crate) fn wait(self, lock: Lock) {
        lock.record_release();
        self.0.call("wait", |condvar| (kernel().wait)(condvar, lock.0.object));
        lock.record_holder();
    }

    pub(crate) fn signal(self, lock: Lock) {
        self.0.call("signal", |condvar| (kernel().signal)(condvar, lock.0.object));
    }

    pub(crate) fn broadcast(self, lock: Lock) {
        self.0.call("broadcast", |condvar| (kernel().broadcast)(condvar, lock.0.object));
    }
}

#[derive(Clone, Copy)]
struct Named {
    name: &'static str,
    object: &'static Object,
}

impl Named {
    fn new(name: &str, object: Box<Object>) -> Self {
        Self { name: String::from(name).leak(), object: Box::leak(object) }
    }

    fn call<R>(self, verb: &str, kernel_call: impl FnOnce(&Object) -> R) -> R {
        trace::call(format_args!("{verb} {}", self.name), || kernel_call(self.object))
    }
}
