//! Which failure `check` explains, and what it says of the first steps of project 2.

use crate::shell::Terminal;
use crate::support::Folder;

const STARTER: &str = "--kernel staff/starter/src";

fn explanations(stdout: &str) -> Vec<&str> {
    stdout.lines().filter(|line| !line.starts_with("pass ") && !line.starts_with("FAIL ")).collect()
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_starters_failures_fit_on_a_screen_and_begin_with_the_first_thing_to_do() {
    let course = Folder::checkout();
    for (project, first, count) in
        [("threads", "threads/priority-preempt", 20), ("filesys", "userprog/args-none", 125)]
    {
        let checked = course.adzuki(&format!("check --project {project} {STARTER}"));
        let lines = explanations(&checked.exits(1).stdout);
        assert!(lines.len() <= 40, "{}", checked.stdout);
        assert_eq!(lines[0], format!("── tests/{first} ──"));
        assert_eq!(checked.stdout.matches("Rerun:").count(), 1);
        assert_eq!(checked.stdout.matches("\nFAIL tests/").count(), count);
    }
    let some = format!("check {STARTER} --suite all 'priority-r*' 'priority-s*'");
    let (few, all) = (course.adzuki(&some), course.adzuki(&format!("{some} --explain-all")));
    assert!(few.says("other failures").stdout.starts_with("── tests/threads/priority-sema ──"));
    assert_eq!(all.stdout.matches("Rerun:").count(), all.stdout.matches("\nFAIL tests/").count());

    let screen =
        Terminal::start(&course, &format!("check {STARTER} priority-sema")).until("Reports:");
    assert!(screen.find("FAIL") < screen.find("Rerun"), "{screen}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn what_has_changed_since_the_last_verdict_is_said() {
    let course = Folder::checkout();
    let check = || course.adzuki("check alarm-zero priority-change");
    check().exits(0).never_says("Newly");
    let right = course.read("kernel/src/timer.rs");
    course.plant_in_sleep("panic!();");
    check().exits(1).says("Newly failing: alarm-zero\n").never_says("Newly passing");
    course.write("kernel/src/timer.rs", "not Rust");
    check().exits(1).never_says("Newly");
    course.write("kernel/src/timer.rs", right);
    check().exits(0).says("Newly passing: alarm-zero\n");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn each_of_the_first_steps_of_user_programs_has_its_own_message() {
    let course = Folder::checkout();
    let check = |test: &str| course.adzuki(&format!("check --project userprog {STARTER} {test}"));
    check("args-none")
        .exits(1)
        .says("`userprog::run` returned before the program had ended")
        .never_says("Rule:");
    course.replace("staff/starter/src/userprog.rs", "// TODO(wait)", "crate::timer::sleep(50); //");
    check("args-none").exits(1).says("reading 0xc000000");
    check("args-single").exits(1).says("a program called \"args-single onearg\"");
    course.replace(
        "staff/starter/src/userprog/process.rs",
        "entry, USER_END)",
        "entry, USER_END - 12)",
    );
    check("args-none").exits(1).says("reached the handler that was given out");

    course.replace("staff/starter/src/userprog/process.rs", "USER_END - 12)", "USER_END)");
    course.replace(
        "staff/starter/src/userprog/process.rs",
        "Trap::Exception(_) => false",
        "Trap::Exception(_) => true",
    );
    course.replace("staff/starter/src/userprog.rs", "sleep(50)", "sleep(5000)");
    course.replace("staff/starter/src/userprog/process.rs", "entry, USER_END)", "entry, 0x1000)");
    check("args-none").exits(1).says("the same page fault has come").says("times in a row: a ");
}

#[test]
fn a_c_skeletons_logs_get_the_same_messages() {
    let course = Folder::checkout();
    let start = "Pintos booting with 3,968 kB RAM...\nBoot complete.\nExecuting 'args-none':\n";
    let end = "Execution of 'args-none' complete.\nTimer: 9 ticks\nPowering off...\n";
    let hang = "TIMEOUT after 60 seconds of guest time: endless loop\n";
    for (log, words) in [
        (
            format!("{end}Adzuki: the first process had not ended.\n"),
            "`process_wait` returned before",
        ),
        (
            format!(
                "Page fault at 0xc0000008: rights violation error reading page in user context.\n{hang}"
            ),
            "above its stack",
        ),
        (format!("system call!\n{hang}"), "the handler that was given out"),
        (
            format!(
                "(args) end\n{hang}Adzuki: `process_wait` has not returned, and no process is left.\n"
            ),
            "has ended, but",
        ),
        (end.into(), "The output differs"),
        (
            format!("(args) begin\nPage fault at 0xc0000008: rights violation\n{end}"),
            "The output differs",
        ),
    ] {
        course.write("logs/args-none.output", format!("{start}{log}"));
        course.adzuki("verify logs --project userprog").exits(1).says(words);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn waiting_for_keys_and_skipped_steps_are_said_to_be_that() {
    let course = Folder::checkout();
    course.replace("expected/scripts/userprog.calls", "@type abcdefg", "@budget 12");
    course
        .adzuki("check --project userprog keyboard")
        .exits(1)
        .says("waiting for input")
        .never_says("deadlock");

    let program = "T1, priority 31: release lock A; acquire lock B; yield\nT2, priority 31: yield";
    let ran = course.adzuki(&format!("run priority-random --program '{program}'"));
    ran.exits(0).says("skipped:\n  T1: release lock A\n  T2: all of them");
    let ran =
        course.adzuki("run --project userprog calls-random --program 'f = open \"no\"; tell f'");
    ran.exits(0).says("skipped:\n  tell f");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_leak_in_the_heap_is_put_down_to_what_leaks() {
    let course = Folder::checkout();
    course.plant_in_sleep(
        "core::mem::forget(core::hint::black_box(alloc::boxed::Box::new(duration)));",
    );
    course.adzuki("check heap-steady").exits(1).says("Memory is lost by a sleep.");
}
