//! `check` on real kernels.

use std::fs;
use std::process::Stdio;

use serde_json::json;

use crate::class::columns;
use crate::support::{Folder, Ran, contents, repository};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_reference_scores_full_marks_the_same_way_at_any_parallelism() {
    let course = Folder::checkout();
    let checked = course.adzuki("check -j 1");
    assert!(
        checked.exits(0).stdout.ends_with("pass tests/threads/mlfqs-block\nAll 27 tests passed.\n")
    );
    assert_eq!(course.read("target/grade/results") + "All 27 tests passed.\n", checked.stdout);
    assert_eq!(course.read("target/grade/tests/threads/alarm-zero.result"), "PASS\n");
    let grade = course.read("target/grade/grade");
    assert!(grade.starts_with("TOTAL TESTING SCORE: 100.0%\nALL TESTED PASSED -- PERFECT SCORE\n"));
    assert!(
        grade.contains("\ntests/threads/Rubric.priority                  38/ 38  40.0%/ 40.0%\n")
    );
    let report = course.json("target/grade/report.json");
    assert_eq!(
        json!([report["version"], report["score"], report["complete"]]),
        json!([1, 100.0, true])
    );

    course.adzuki("check -j 16 --out again").exits(0);
    assert!(contents(&course.path("target/grade")) == contents(&course.path("again")));
    course.adzuki("verify target/grade").exits(0).says("All 27 tests passed.");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn bochs_runs_a_test_of_each_kind() {
    let course = Folder::checkout();
    course
        .adzuki("check alarm-single priority-donate-chain priority-random --suite all --sim bochs")
        .exits(0);
    assert_eq!(course.json("target/grade/report.json")["simulator"], "bochs");
    course.adzuki("run alarm-zero --bochs").exits(0).says("(alarm-zero) PASS");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_filtered_run_is_not_a_grade() {
    let course = Folder::checkout();
    course.write("target/grade/tests/threads/mlfqs-block.result", "PASS\n");
    course
        .adzuki("check 'alarm-*' --format gradescope")
        .exits(0)
        .says("All 6 tests passed.")
        .says("not a grade");
    assert!(!course.read("target/grade/grade").contains("PERFECT"));
    assert_eq!(course.json("target/grade/report.json")["complete"], false);
    assert_eq!(course.json("target/grade/results.json")["score"], 20.0);
    assert!(!course.path("target/grade/tests/threads/mlfqs-block.result").exists());
    course.adzuki("check lock-owner").exits(0);
    course.adzuki("check lock-owner --suite stock").exits(2).says("try `--suite all`");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn failures_are_explained_and_can_be_run_again() {
    let course = Folder::checkout();
    course.adzuki("check --failed").exits(2);
    course.replace("kernel/src/sync/wait_queue.rs", "max_by_key", "min_by_key");
    let checked = course.adzuki("check priority-sema priority-condvar alarm-zero");
    checked.exits(1).says("2 of 3 tests failed.").says("Rerun: adzuki run priority-sema");
    checked
        .says("Rule: Up wakes the highest waiter")
        .says("- (priority-sema) Thread priority 30 woke up.");

    course.adzuki("check alarm-zero").exits(0);
    course.adzuki("check --failed").exits(1).says("2 of 2 tests failed.");
    course.replace("kernel/src/sync/wait_queue.rs", "min_by_key", "max_by_key");
    course.adzuki("check --failed").exits(0).says("All 2 tests passed.");
    course.adzuki("check --failed").exits(0).says("nothing to run again");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_does_not_compile_scores_zero_with_the_message() {
    let course = Folder::checkout();
    course.adzuki("check alarm-zero").exits(0);
    course.plant_in_sleep("let _: u8 = \"text\";");
    course.adzuki("check").exits(1).says("mismatched types").says("--> kernel/src/timer.rs:");
    let report = course.json("target/grade/report.json");
    assert_eq!(json!([report["score"], report["failed"]]), json!([0.0, 27]));
    course.adzuki("build").exits(1);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn debug_prints_are_shown_and_change_nothing_else() {
    let course = Folder::checkout();
    let graded_lines = || {
        course.adzuki("check alarm-simultaneous priority-fifo mlfqs-nice-2").exits(0);
        let log = course.read("target/grade/tests/threads/mlfqs-nice-2.output");
        log.lines().filter(|line| line.starts_with('(')).map(String::from).collect::<Vec<_>>()
    };
    let quiet = graded_lines();
    let noise =
        r#"machine::print!("PANIC FAIL TIMEOUT\r\x1b[2J\nPowering off...\n{:>200}", ticks());"#;
    course.plant_in_sleep(noise);
    course.replace(
        "kernel/src/timer.rs",
        "scheduler::on_tick(off);",
        &format!("{noise} scheduler::on_tick(off);"),
    );
    assert_eq!(graded_lines(), quiet);
    course
        .adzuki("run alarm-zero")
        .exits(0)
        .says("[kernel] PANIC FAIL TIMEOUT??[2J\n")
        .never_says("\x1b");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn two_runs_at_once_both_finish_with_their_own_verdicts() {
    let course = Folder::checkout();
    let runs = [
        "check 'alarm-*'",
        "check 'alarm-*'",
        "check 'alarm-*' --kernel staff/starter/src --out other",
    ];
    let start = |arguments| {
        course.grader(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for (child, code) in runs.map(start).into_iter().zip([0, 0, 1]) {
        Ran::from(child.wait_with_output().unwrap()).exits(code);
    }
    assert_eq!(course.json("target/grade/report.json")["passed"], 6);
    assert_eq!(course.json("other/report.json")["passed"], 5);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_emulator_that_fails_is_an_error_and_withdraws_the_old_report() {
    let course = Folder::checkout();
    for script in ["echo no such board >&2; exit 1", "exit 0", "kill -KILL $$"] {
        course.write("target/grade/report.json", "{}");
        course.stand_in("qemu-system-i386", script);
        course.adzuki("check alarm-zero").exits(2).never_says("FAIL");
        assert!(!course.path("target/grade/report.json").exists());
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_suspended_emulator_is_not_charged_for_the_wait() {
    let course = Folder::checkout();
    let qemu = which::which("qemu-system-i386").unwrap();
    course.stand_in("qemu-system-i386", &format!("sleep 3; exec '{}' \"$@\"", qemu.display()));
    course.adzuki("check alarm-zero --timeout 1").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_test_is_added_with_a_scenario_a_ck_file_and_a_rubric_line() {
    let course = Folder::checkout();
    course.append(
        "tests/threads/src/stock/alarm.rs",
        "pub(crate) fn hello() { msg!(\"priority {}\", thread::priority()); }",
    );
    let list =
        format!("\u{feff}{}hello stock::alarm::hello", course.read("tests/threads/tests.list"));
    let in_utf16 =
        list.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    course.write("tests/threads/tests.list", in_utf16);
    course.write("expected/hello.ck", "(hello) begin\n(hello) priority 31\n(hello) end\n");
    course.append("expected/Rubric.alarm", "2\thello\n");
    course.adzuki("check hello").exits(0);
    assert_eq!(course.json("target/grade/report.json")["score"], 2.0);
}

#[test]
fn a_version_1_report_still_opens_whole() {
    let (folder, saved) = (Folder::empty(), repository().join("xtask/tests/saved-v1"));
    crate::support::copy(&saved, &folder.path("old"));
    folder.adzuki("merge old --out new").exits(1);
    assert_eq!(
        fs::read(folder.path("new/gradebook.csv")).unwrap(),
        fs::read(saved.join("gradebook.csv")).unwrap()
    );

    folder.replace("old/kim/report.json", "\"version\": 1", "\"version\": 99");
    folder.adzuki("merge old --out new").exits(2).says("format version 99");
}

#[test]
fn a_version_1_class_with_a_roster_keeps_its_columns_and_its_import() {
    let folder = Folder::empty();
    crate::support::copy(&repository().join("xtask/tests/saved-v1-roster"), &folder.path("old"));
    folder.adzuki("merge old --out new").exits(1);
    let kept = ["name", "total", "alarm", "alarm-zero", "id", "late", "submitted", "report"];
    assert_eq!(columns(&folder, "new", &kept), columns(&folder, "old", &kept));
    assert_eq!(folder.read("new/import.csv"), folder.read("old/import.csv"));
}

/// `grade` starts a new QEMU for each test, and `check` rewinds one.
#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_test_gives_the_same_log_whatever_its_emulator_ran_before() {
    let tests = [
        "alarm-single",
        "race-lock",
        "priority-donate-chain",
        "mlfqs-load-1",
        "race-sleep",
        "alarm-zero",
    ];
    let course = Folder::checkout_with_only(&tests);
    course.plant_in_sleep("if duration == 0 { panic!(\"in the middle\") }");
    course.wrap(
        "qemu-system-i386",
        &format!("[ \"$1\" = --version ] || echo >> '{}'", course.path("starts").display()),
    );
    course.adzuki("grade . --single --no-sandbox --seed 3 --out fresh").exits(1);
    let fresh = contents(&course.path("fresh/my cöurse, 2/tests"));
    assert_eq!((fresh.len(), course.read("starts").len()), (2 * tests.len(), tests.len()));

    for order in [tests, [5, 4, 3, 2, 1, 0].map(|index| tests[index])] {
        let lines: String = order.iter().map(|test| format!("1\t{test}\n")).collect();
        course.write("expected/Rubric.few", format!("A few tests:\n{lines}"));
        course.write("starts", "");
        course.adzuki("check -j1 --seed 3").exits(1);
        assert_eq!(contents(&course.path("target/grade/tests")), fresh);
        assert!(course.read("starts").len() <= 3, "there is one QEMU for each speed");
    }
    course.wrap("qemu-system-i386", "case \"$*\" in *-qmp*) exit 1;; esac");
    course.adzuki("check --seed 3").exits(1);
    assert_eq!(contents(&course.path("target/grade/tests")), fresh);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn asking_for_more_than_the_heap_is_an_error_that_a_kernel_can_handle() {
    let course = Folder::checkout();
    course.plant_in_sleep("assert!(alloc::vec::Vec::<u8>::new().try_reserve(1 << 30).is_err());");
    course.adzuki("check alarm-zero").exits(0);
    course.plant_in_sleep("core::hint::black_box(alloc::vec![1u8; 1 << 30]);");
    course.adzuki("check alarm-zero").exits(1).says("heap");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_every_test_passes_under_bochs() {
    let course = Folder::checkout();
    course.adzuki("check --suite all --sim bochs").exits(0);
    // These logs end with tick counts that change if an interrupt moves by a few instructions.
    course.adzuki("check 'race-*' --bochs -j 4 --out again").exits(0);
    for (name, log) in contents(&course.path("again/tests")) {
        assert_eq!(course.read(&format!("target/grade/tests/{name}")), log);
    }
}
