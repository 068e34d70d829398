//! Each kind of fault ends with its own message.

use crate::support::{Folder, Ran};

/// Checks one test, which must fail for `cause`.
#[track_caller]
fn diagnose(course: &Folder, arguments: &str, cause: &str) -> Ran {
    let checked = course.adzuki(&format!("check {arguments}"));
    checked.exits(1);
    let report = course.json("target/grade/report.json");
    let failed = report["tests"].as_array().unwrap().iter().find(|test| test["status"] == "fail");
    assert_eq!(failed.unwrap()["failure"]["cause"], cause, "{}", checked.text);
    course.adzuki("verify target/grade").exits(1);
    checked
}

/// Plants `code` in sleep. Both emulators must say all of `words`.
#[track_caller]
fn assert_diagnosis(code: &str, cause: &str, words: &[&str]) {
    let course = Folder::checkout();
    course.plant_in_sleep(code);
    for emulator in ["--qemu", "--bochs"] {
        let checked = diagnose(&course, &format!("alarm-zero {emulator}"), cause);
        words.iter().for_each(|words| _ = checked.says(words));
    }
}

const IN_SLEEP: &str =
    "Thread \"main\" was running.\n      kernel::timer::sleep at kernel/src/timer.rs:14\n";

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_panic() {
    let caller = "scenarios::stock::alarm::zero at tests/threads/src/stock/alarm.rs:";
    assert_diagnosis(
        "panic!(\"no {duration}\");",
        "panic",
        &["timer.rs:14:", ": no 0\n", IN_SLEEP, caller],
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_stack_overflow_by_recursion() {
    let code =
        "fn down(n: u32) -> u32 { core::hint::black_box(down(core::hint::black_box(n))) } down(0);";
    assert_diagnosis(
        code,
        "stack-overflow",
        &["thread \"main\" outgrew its 28 KiB stack", "sleep::down at"],
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_frame_that_would_jump_the_guard_page() {
    assert_diagnosis("core::hint::black_box([0u8; 100_000]);", "stack-overflow", &["\"main\""]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_endless_loop_with_interrupts_on() {
    assert_diagnosis("loop {}", "endless-loop", &["with interrupts on", IN_SLEEP]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_endless_loop_with_interrupts_off() {
    assert_diagnosis(
        "interrupts::without(|_| loop {})",
        "endless-loop",
        &["with interrupts off", IN_SLEEP],
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn running_out_of_memory() {
    let code = "loop { core::hint::black_box(alloc::vec![1u8; 9999].leak()); }";
    assert_diagnosis(code, "out-of-memory", &["9999 bytes wanted", IN_SLEEP]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_output_flood() {
    let course = Folder::checkout();
    course.plant_in_sleep("loop { machine::println!(\"again\"); }");
    diagnose(&course, "alarm-zero", "output-flood").says("over 256 KiB").says(IN_SLEEP);
    assert!(course.read("target/grade/tests/threads/alarm-zero.output").len() < 260 << 10);
}

/// A C kernel has no cap of its own, so the grader has one too.
#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_flood_that_the_guest_does_not_stop() {
    let course = Folder::checkout();
    course.stand_in(
        "qemu-system-i386",
        "[ \"$1\" = --version ] && exit; printf 'Pintos booting\\nBoot complete.\\n' > serial; exec yes 'and more' >> serial",
    );
    diagnose(&course, "alarm-zero", "output-flood").says("the limit of 4 MiB");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_lost_wake_up() {
    let course = Folder::checkout();
    course.replace(
        "kernel/src/timer.rs",
        "scheduler::get(off).unblock(sleeper.id);",
        "let _ = sleeper.id;",
    );
    let checked = diagnose(&course, "alarm-priority", "deadlock");
    checked
        .says("Thread \"main\" is suspended.")
        .says("semaphore::Semaphore::down at kernel/src/sync/semaphore.rs:");
    checked
        .says("Thread \"priority 21\" is suspended.")
        .says("kernel::timer::sleep at kernel/src/timer.rs:");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn blocking_or_looping_in_a_handler() {
    let course = Folder::checkout();
    course.replace("kernel/src/timer.rs", "wake_due_sleepers(off);", "sleep(1);");
    diagnose(&course, "alarm-single", "blocked-in-handler").says("kernel::timer::on_tick at");
    course.replace("kernel/src/timer.rs", "sleep(1);", "while ticks() > 0 {}");
    diagnose(&course, "alarm-single", "endless-loop")
        .says("the timer interrupt handler does not return");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn misusing_the_machine_is_a_located_panic() {
    let borrow_twice = "interrupts::without(|off| { let _a = scheduler::get(off); let _b = scheduler::get(off); });";
    let course = Folder::checkout();
    course.plant_in_sleep(borrow_twice);
    diagnose(&course, "alarm-zero", "panic").says("still borrowed from kernel/src/timer.rs:14");

    let resume_the_dead = "let id = machine::context::Context::new(\"x\", || {}, thread::exit).unwrap().id(); \
                           interrupts::without(|off| machine::context::switch_to(off, id));";
    course.replace("kernel/src/timer.rs", borrow_twice, resume_the_dead);
    diagnose(&course, "alarm-zero", "panic").says("whose Context has been dropped");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_hangs_at_start_up_is_still_fully_graded() {
    let course = Folder::checkout();
    course.replace(
        "kernel/src/lib.rs",
        "scheduler::init(policy);",
        "scheduler::init(policy); loop {}",
    );
    course
        .adzuki("check")
        .exits(1)
        .says("27 of 27 tests failed.")
        .says("kernel::init at kernel/src/lib.rs:");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_host_timeout_is_a_backstop() {
    let course = Folder::checkout();
    course.plant_in_sleep("loop {}");
    course.append("expected/alarm-zero.ck", "@budget 3600\n@mips 128\n");
    for emulator in ["--qemu", "--bochs"] {
        diagnose(&course, &format!("alarm-zero --timeout 1 {emulator}"), "timeout")
            .says("1 seconds of host CPU time");
    }
}

/// Safe Rust cannot do these, so they are planted in the machine crate.
#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_an_exception_a_triple_fault_and_a_spurious_interrupt() {
    let course = Folder::checkout();
    course.append(
        "kernel/machine/src/lib.rs",
        r#"pub fn misbehave(how: i64) { unsafe { match how {
            0 => core::arch::asm!("mov dword ptr [8], 1"),
            -100 => core::arch::asm!("push 0", "push 0", "lidt [esp]", "int3"),
            _ => core::arch::asm!("int 0x27"),
        } } }"#,
    );
    course.plant_in_sleep("machine::misbehave(duration);");
    for emulator in ["--qemu", "--bochs"] {
        let checked = diagnose(&course, &format!("alarm-zero {emulator}"), "exception");
        checked
            .says("page fault at 0x8")
            .says("machine::misbehave at")
            .says("kernel::timer::sleep at");
        diagnose(&course, &format!("alarm-negative {emulator}"), "triple-fault");
        course.adzuki(&format!("check alarm-single {emulator}")).exits(0);
    }
}
