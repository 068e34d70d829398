//! A program's file cannot be written to while it runs.

use crate::harness::children::exec_checked;
use crate::harness::prelude::*;
use crate::harness::{number_in, set_name};

const CHILDS_STATUS: i32 = 12;

pub(crate) fn own_file() {
    let (file, mut start) = (open_checked("rox-simple"), [0; 16]);
    check!(read(file, &mut start) == 16, "read \"rox-simple\"");
    check!(write(file, &start) == 0, "try to write \"rox-simple\"");
}

/// The file can be written to before its processes start, and after the last has ended.
pub(crate) fn childs_file(generations: i32) {
    let (file, mut start) = (open_checked("child-rox"), [0; 16]);
    check!(read(file, &mut start) == 16, "read \"child-rox\"");
    let rewrite = || {
        seek(file, 0);
        check!(write(file, &start) == 16, "write \"child-rox\"");
    };
    rewrite();
    run_child(generations);
    rewrite();
}

fn run_child(generations: i32) {
    let child = exec_checked(format_args!("child-rox {generations}"));
    quietly(|| check!(wait(child) == CHILDS_STATUS, "wait for \"child-rox\""));
}

pub(crate) fn child(arguments: Arguments) -> i32 {
    let try_to_write = || {
        let file = quietly(|| open_checked("child-rox"));
        check!(write(file, &[0; 19]) == 0, "try to write \"child-rox\"");
        close(file);
    };
    set_name("child-rox");
    msg!("begin");
    try_to_write();
    if let generations @ 2.. = number_in(arguments) {
        run_child(generations - 1);
    }
    try_to_write();
    msg!("end");
    CHILDS_STATUS
}
