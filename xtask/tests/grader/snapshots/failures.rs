//! Each way in which a kernel can fail a test.

use super::Session;
use crate::c_projects;
use crate::support::{Folder, SLEEP};

const TIMER: &str = "kernel/src/timer.rs";

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn crashes_and_hangs() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    for fault in [
        "panic!(\"no {duration}\");",
        "core::hint::black_box([0u8; 100_000]);",
        "loop { core::hint::black_box(alloc::vec![1u8; 999_999].leak()); }",
        "machine::println!(\"asleep\"); interrupts::without(scheduler::block);",
        "loop {}",
        "interrupts::without(|_| loop {})",
        "unsafe {}",
    ] {
        let planted = format!("{SLEEP} if duration < i64::MAX {{ {fault} }}");
        session.run_with_edit(TIMER, SLEEP, &planted, "check alarm-zero");
    }
    session.run_with_edit(TIMER, "wake_due_sleepers(off);", "sleep(1);", "check alarm-single");
    session.matches("crashes-and-hangs");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn wrong_results() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    let tests = "priority-preempt mlfqs-nice-2 mlfqs-load-1 priority-random";
    session.run(&format!("check --kernel staff/starter/src {tests}"));
    session.run("run priority-random --kernel staff/starter/src --program 31a0c2y0r0,40a0");
    session.matches("wrong-results");
}

/// The causes that the grader reads from a log's own lines.
#[test]
fn saved_logs() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    let start = "Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting 'alarm-zero':\n";
    for end in [
        "(alarm-zero) begin",
        "Timer: 7 ticks\nPowering off...",
        "(alarm-zero) FAIL: woke too late",
        "PANIC: CPU exception 0x0e (page fault at 0x8)",
        "PANIC: triple fault: the processor could not even report a fault, and reset",
        "Pintos booting with 4,096 kB RAM...",
        "FAIL: output flood: stopped at the limit of 4 MiB",
        "output limit reached; the rest is dropped",
        "TIMEOUT after 60 seconds of host CPU time",
    ] {
        session.run_with("alarm-zero.output", &format!("{start}{end}"), "verify alarm-zero.output");
    }
    session.run_with("alarm-zero.output", "", "verify alarm-zero.output");
    session.matches("saved-logs");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_c_kernels_failures() {
    let tree = c_projects::tree("stanford");
    let mut session = Session::new(&tree);
    session.run("check --project filesys");
    session.run_with_edit(
        "threads/init.c",
        "print (file);",
        "",
        "check --project filesys 'store*'",
    );
    session.matches("c-failures");
}
