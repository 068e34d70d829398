//! `exec` and `wait`.

use crate::harness::boundary::string_across_pages;
use crate::harness::children::exec_saying;
use crate::harness::prelude::*;
use crate::harness::{number_in, set_name};

pub(crate) fn child_simple(_: Arguments) -> i32 {
    set_name("child-simple");
    msg!("run");
    81
}

pub(crate) fn run_in_turn(command_line: &str, times: usize) {
    for _ in 0..times {
        wait(exec(command_line));
    }
}

pub(crate) fn exec_across_pages() {
    wait(call_with(Number::Exec, [string_across_pages(b"child-args arg1 arg2"), 0, 0]));
}

pub(crate) fn exec_missing() {
    msg!("exec(\"no-such-file\"): {}", exec("no-such-file"));
}

pub(crate) fn wait_for(program: &str, times: usize) {
    let child = exec(program);
    for _ in 0..times {
        msg!("wait(exec()) = {}", wait(child));
    }
}

pub(crate) fn recurse(arguments: Arguments) -> i32 {
    set_name("multi-recurse");
    let depth = number_in(arguments);
    msg!("begin {depth}");
    if depth > 0 {
        let command_line = format_args!("multi-recurse {}", depth - 1);
        let status = wait(exec_saying(&command_line, format_args!("exec(\"{command_line}\")")));
        if status != depth - 1 {
            fail!("wait(exec(\"{command_line}\")) returned {status}");
        }
    }
    msg!("end {depth}");
    depth
}
