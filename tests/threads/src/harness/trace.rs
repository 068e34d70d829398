//! The harness's share of a `--trace` run: what threads ask of the kernel, and their priorities.
//!
//! The machine records the switches. Priorities are read through the public API whenever scenario
//! code runs, so tracing needs no help from the kernel.

use core::fmt;
use core::sync::atomic::{AtomicI32, Ordering::Relaxed};

use machine::context::{self, MAX_THREADS};
use machine::{clock, interrupts};

use super::{examiner, kernel, placed_tick};

static LAST_PRIORITY: [AtomicI32; MAX_THREADS] = [const { AtomicI32::new(0) }; MAX_THREADS];

/// Makes a kernel call that may switch threads, and records it.
#[inline]
pub(super) fn call<R>(what: fmt::Arguments, kernel_call: impl FnOnce() -> R) -> R {
    begin_call(what);
    make_call(kernel_call)
}

/// Like [`call`], for the one that sets a base priority.
pub(super) fn new_base_priority(priority: i32, kernel_call: impl FnOnce()) {
    begin_call(format_args!("set priority {priority}"));
    base_priority(priority);
    make_call(kernel_call);
}

#[inline]
fn begin_call(what: fmt::Arguments) {
    sample_priority();
    event(format_args!("call {} {what}", clock::ticks()));
}

#[inline]
fn make_call<R>(kernel_call: impl FnOnce() -> R) -> R {
    let result = placed_tick::around(kernel_call);
    sample_priority();
    result
}

#[inline]
pub(super) fn event(event: fmt::Arguments) {
    examiner().trace(event);
}

/// Records the priority that the running thread has asked for.
pub(super) fn base_priority(priority: i32) {
    LAST_PRIORITY[context::current().index()].store(i32::MIN, Relaxed);
    event(format_args!("base {priority}"));
}

/// Records the running thread's priority, if it has changed.
#[inline]
pub(super) fn sample_priority() {
    if !examiner().is_tracing() || interrupts::in_handler() {
        return;
    }
    let priority = (kernel().priority)();
    if LAST_PRIORITY[context::current().index()].swap(priority, Relaxed) != priority {
        event(format_args!("priority {priority} {}", clock::ticks()));
    }
}
