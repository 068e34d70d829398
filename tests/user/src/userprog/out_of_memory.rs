//! `multi-oom`: a chain of processes grows until memory runs out, and must reach the same depth each time.
//!
//! On the way, children open many files and then crash, so a kernel that leaks on any path falls short.

use super::{KERNEL_BASE, faults};
use crate::harness::prelude::*;
use crate::harness::set_name;

const LEAST_DEPTH: i32 = 30;
const ROUNDS: usize = 10;
const MOST_FILES: usize = 126;

pub(crate) fn main(arguments: Arguments) -> i32 {
    set_name("multi-oom");
    // With this each process has ten frames. The chain is then 38 long, which passes with room to spare.
    core::hint::black_box(buffer!(5 * 4096));
    let depth = arguments.get(1).and_then(|word| word.parse().ok()).unwrap_or(0);
    if arguments.get(2) == Some("-k") {
        crash(depth);
    }
    if depth > 0 {
        return go_deeper(depth);
    }

    msg!("begin");
    let expected = go_deeper(0);
    for round in 1..ROUNDS {
        let reached = go_deeper(0);
        if reached != expected {
            fail!("after run {round}/{ROUNDS}, expected depth {expected}, actual depth {reached}.");
        }
    }
    open_many_files();
    if expected < LEAST_DEPTH {
        fail!("should have forked at least {LEAST_DEPTH} times, and reached {expected}.");
    }
    msg!("success. program forked {ROUNDS} times.");
    msg!("end");
    expected
}

/// Returns the depth of the last process that could be started.
fn go_deeper(depth: i32) -> i32 {
    if depth > LEAST_DEPTH / 2 {
        let doomed = exec(format_args!("multi-oom {} -k", depth + 1));
        if doomed != -1 && wait(doomed) != -1 {
            fail!("crashed child should return -1.");
        }
    }
    let child = exec(format_args!("multi-oom {} ", depth + 1));
    if child == -1 {
        return depth;
    }
    let reached = wait(child);
    if reached == -1 {
        fail!("wait returned -1.");
    }
    if depth > 0 {
        open_many_files();
    }
    reached
}

fn open_many_files() {
    (0..MOST_FILES).find(|_| open("multi-oom") == -1);
}

fn crash(depth: i32) -> ! {
    open_many_files();
    match depth % 5 {
        0 => faults::write_at(0),
        1 => faults::read_at(0),
        2 => faults::read_at(KERNEL_BASE),
        3 => faults::write_at(KERNEL_BASE),
        _ => _ = call_with(Number::Open, [KERNEL_BASE, 0, 0]),
    }
    exit(-1)
}
