//! All that decides a grade is recorded, and whatever runs again is run in the same way.

use serde_json::json;

use crate::class::{cell, small_course, totals};
use crate::support::{ADZUKI, Folder, run};
use crate::{c_class, c_projects};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_regrade_takes_the_options_that_the_class_was_graded_with() {
    let course = Folder::checkout();
    course.submit("in/ana", "kernel/src");
    course.submit("in/bo", "staff/starter/src");
    let options = "--suite all --seed 7 --only lock-owner,priority-change --format html";
    course.adzuki(&format!("grade in/ana in/bo {options} --out out")).exits(1);
    let first = course.json("out/bo/report.json");

    course.adzuki("grade in/bo --out out --force").exits(1).says("--suite all --seed 7 --only");
    assert_eq!(course.json("out/bo/report.json"), first);
    assert!(course.path("out/bo/report.html").exists());
    assert_eq!(cell(&course, "out", "ana", "note"), "");

    course.adzuki("grade in/bo --out out --seed 8").says("From now on it is: --suite all --seed 8");
    assert!(cell(&course, "out", "ana", "note").contains("earlier tests or settings"));
    course.adzuki("grade in/ana in/bo --out out --new-options --only alarm-zero").exits(0);
    assert_eq!(course.json("out/class.json")["conditions"]["seed"], json!(null));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_verdict_is_reused_only_by_the_grader_and_the_tools_that_made_it() {
    let course = c_class::course();
    c_class::submit(&course, "a");
    let grade = ["grade", "in/a", "--out", "out", "--only", "count"];
    run(course.command(ADZUKI).args(grade).args(["--project", "filesys"])).exits(0);
    run(course.command(ADZUKI).args(grade)).exits(0).says("(unchanged)");

    // The same version, in another build.
    course.write("other", [std::fs::read(ADZUKI).unwrap(), vec![0]].concat());
    run(course.command("install").args(["other", "adzuki"])).exits(0);
    let other = || run(course.command(course.path("adzuki")).args(grade).arg("--no-sandbox"));
    other().exits(0).never_says("(unchanged)");
    other().says("(unchanged)");
    course.wrap(
        "qemu-system-i386",
        "[ \"$1\" = --version ] && exec echo 'QEMU emulator version 99.1'",
    );
    other().exits(0).never_says("(unchanged)");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_checkpoint_says_what_it_covers_and_forgets_no_other_failure() {
    let course = small_course();
    course.submit(".", "staff/starter/src");
    course.adzuki("check").exits(1);
    course.adzuki("check --only alarm-zero").exits(0);
    let report = course.json("target/grade/report.json");
    assert_eq!(report["conditions"]["only"], json!(["alarm-zero"]));
    course.adzuki("check --failed").exits(1).says("FAIL tests/threads/priority-preempt");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_failure_is_run_again_as_it_failed() {
    let course = small_course();
    course.submit(".", "staff/starter/src");
    course
        .adzuki("check --seed 11 --timeout 77")
        .exits(1)
        .says("Rerun: adzuki run priority-preempt --seed 11 --timeout 77");
    course.adzuki("check alarm-zero").exits(0);
    course.adzuki("check --failed").exits(1).says("failed with --seed 11 --timeout 77");
    assert_eq!(course.json("target/grade/report.json")["seed"], 11);
    course.adzuki("check --failed --seed 12").exits(1);
    assert_eq!(course.json("target/grade/report.json")["seed"], 12);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_seed_costs_no_point_in_a_c_trees_own_tests() {
    let tree = c_projects::tree("stanford");
    tree.write("tests/disk/Rubric", "Races:\n1\trace\n");
    let stressed = tree.adzuki("stress race --seeds 5");
    let (_, replay) = stressed.exits(1).stdout.split_once("Replay it:").unwrap();
    let seed = replay.split_once("--seed ").unwrap().1.split_whitespace().next().unwrap();
    tree.adzuki(&format!("check race --seed {seed}")).exits(0).says(&format!("--seed {seed}"));

    tree.write("in/a/threads/init.c", tree.read("threads/init.c") + "int mine;");
    tree.adzuki(&format!("grade in/a --seed {seed} --out out")).exits(0);
    assert_eq!(totals(&tree, "out"), ["a 100.0"]);
}
