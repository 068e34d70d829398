//! What scenarios are written with: the kernel's API, graded output, and a few conveniences.

pub(crate) mod api;
pub(crate) mod placed_tick;
pub(crate) mod shared;
pub(crate) mod sync;
pub(crate) mod thread;
pub(crate) mod timer;
mod trace;
pub(crate) mod variation;

use core::fmt;

use machine::{Boot, Examiner};
use spin::Once;

use crate::{hidden, registry};
use api::KernelApi;

/// Everything that a scenario usually needs.
pub(crate) mod prelude {
    pub(crate) use alloc::format;
    pub(crate) use alloc::vec::Vec;

    pub(crate) use super::shared::{Counter, Log};
    pub(crate) use super::sync::{Condvar, Lock, Semaphore};
    pub(crate) use super::timer::{SECOND, Ticks};
    pub(crate) use super::variation::random;
    pub(crate) use super::{examiner, expect_priority, fail, msg, thread, timer};
}

/// Runs the test that the command line names, then shuts down.
pub fn run(boot: Boot, api: &'static KernelApi) -> ! {
    let test = boot.test().expect("the command line needs `run NAME`");
    let scenario = registry::find(test).or(hidden::find(test)).or((test == "idle").then_some(idle));
    let scenario = scenario.unwrap_or_else(|| panic!("no test is named `{test}`"));
    let examiner = boot.examiner();
    RUN.call_once(|| Run {
        api,
        examiner,
        test,
        input: boot.input(),
        is_mlfqs: boot.mlfqs(),
        seed: boot.seed().unwrap_or(0),
    });
    (api.init)(boot.mlfqs());
    boot.run(timer::on_tick, move || {
        examiner.report(format_args!("Executing '{test}':"));
        trace::base_priority(thread::DEFAULT_PRIORITY);
        msg!("begin");
        scenario();
        write_ending();
    })
}

fn write_ending() {
    msg!("end");
    examiner().report(format_args!("Execution of '{}' complete.", this_run().test));
}

/// Ends the run as if the scenario had returned, from any thread or a handler.
pub(crate) fn finish() -> ! {
    write_ending();
    examiner().power_off()
}

/// The benchmark's floor: nothing but as many idle ticks as the input says.
fn idle() {
    timer::sleep(input().parse().expect("a number of ticks"));
}

/// Writes a graded line, after the test's name in brackets.
macro_rules! msg {
    ($($text:tt)*) => {
        $crate::harness::report(format_args!($($text)*))
    };
}
pub(crate) use msg;

/// Fails the test with a reason, and ends the run.
macro_rules! fail {
    ($($text:tt)*) => {
        $crate::harness::fail_because(format_args!($($text)*))
    };
}
pub(crate) use fail;

/// Reports the running thread's priority beside the one that it should have.
pub(crate) fn expect_priority(who: &str, expected: i32) {
    msg!("{who} should have priority {expected}.  Actual priority: {}.", thread::priority());
}

pub(crate) fn fail_because(reason: fmt::Arguments) -> ! {
    write_line(format_args!("FAIL: {reason}{}", variation::Circumstances));
    examiner().power_off()
}

pub(crate) fn report(text: fmt::Arguments) {
    if variation::is_shown(text) {
        write_line(text);
    }
}

fn write_line(text: fmt::Arguments) {
    trace::sample_priority();
    trace::event(format_args!("at {}", timer::ticks()));
    examiner().report(format_args!("({}) {text}", this_run().test));
}

pub(crate) fn examiner() -> Examiner {
    this_run().examiner
}

/// What the grader passed after the test's name.
pub(crate) fn input() -> &'static str {
    this_run().input
}

pub(crate) fn is_mlfqs() -> bool {
    this_run().is_mlfqs
}

struct Run {
    api: &'static KernelApi,
    examiner: Examiner,
    test: &'static str,
    input: &'static str,
    is_mlfqs: bool,
    seed: u64,
}

static RUN: Once<Run> = Once::new();

fn this_run() -> &'static Run {
    RUN.get().expect("`run` sets this before anything else")
}

pub(crate) fn kernel() -> &'static KernelApi {
    this_run().api
}
