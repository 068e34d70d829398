//! Wrong calls, bad files and broken machines.

use super::Session;
use crate::archives::{all, one, second, solved, starter, zip};
use crate::class::small_course;
use crate::support::Folder;
use crate::{c_class, c_projects, c_trees};

#[test]
fn wrong_calls() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    for arguments in [
        "chek",
        "check alarm-singel",
        "check 'alarm-['",
        "check alarm-cost --suite stock",
        "check alarm-zero --only priority",
        "check --only alarms",
        "check --failed",
        "check --kernel kernel",
        "check --kernel docs",
        "check --kernel nowhere",
        "check --project shell",
        "check --root nowhere",
        "check --root ..",
        "check --format pdf",
        "run alarm-zero --gdb --bochs",
        "run alarm-zero --program 31y0",
        "run priority-random --program 31q0",
        "verify nowhere",
        "verify docs",
        "verify README.md",
        "handout docs",
        "handout docs --refresh",
        "mutants no-such-bug",
        "grade nowhere --no-sandbox",
        "grade README.md --no-sandbox",
        "grade kernel --column Threads",
        "grade kernel --due Friday",
        "grade kernel --shard 3/2",
        "grade kernel --points 0",
        "merge docs",
    ] {
        session.run(arguments);
    }
    session.matches("wrong-calls");
}

#[test]
fn bad_expectations() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    for text in [
        "",
        "a\n\u{7}",
        "a\n@bugdet 3",
        "a\n@budget",
        "a\n@budget 0",
        "a\n@budget soon",
        "a\n@mips 3",
        "a\n@flags mlfqs",
        "@match (",
        "@or",
        "a\n@or b",
        "a\n@or",
        "@only a\n@only b",
        "@remark a",
        "@again 2",
        "@any-order a b",
        "@tolerance 1",
        "@series (1)",
        "@series (1)(2)\n@tolerance 1",
        "@series (1)(2)\n@model values 1",
        "@series (1)(2)\n@tolerance 2,5",
        "@series (1)(2)\n@at some",
        "@series (1)(2)\n@model guess 1",
        "@series (1)(2)\n@model values",
        "@series (1)(2)\n@model values few",
        "@series (1)(2)\n@model values 1\n@tolerance 1\n@at 0..5",
        "@programs 0",
        "@programs 1 odd",
        "use tests::tests;\ncheck_alarm (7);",
        "check_expected (IGNORE_ALL => 1, [<<'EOF']);",
        "check_expected ([<<'EOF']);\na",
        "check_expected ([<<'EOF']);\nEOF\npass;",
        "check_expected ([<<'EOF']);\na\nEOF",
    ] {
        session.run_with("expected/alarm-single.ck", text, "list");
    }
    session.matches("bad-expectations");
}

#[test]
fn bad_course_files() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    for (file, text) in [
        ("expected/Grading", "# none"),
        ("expected/Grading", "20 tests/threads/Rubric.alarm"),
        ("expected/Grading", "20% tests/threads/Rubric.gone"),
        ("expected/Rubric.alarm", "4\talarm-single"),
        ("expected/Rubric.alarm", "Alarm:\n1.5\talarm-single"),
        ("expected/Rubric.alarm", "Alarm:\n0\talarm-single"),
        ("expected/stray.ck", "a"),
    ] {
        session.run_with(file, text, "list");
    }
    for (file, old, new) in [
        ("expected/Rubric.alarm", "alarm-zero", "alarm-zero\n1\talarm-single"),
        ("expected/Rubric.alarm", "alarm-zero", "alarm-nought"),
        ("expected/Grading", "20.0%", "30.0%"),
        ("tests/threads/tests.list", "alarm-zero", "alarm-single"),
        ("tests/threads/tests.list", "alarm-zero", "one word too many"),
        ("Cargo.toml", "suite = \"stock\"", "suite = \"every\""),
        ("Cargo.toml", "suite = ", "suit = "),
        ("Cargo.toml", "build-seconds = 60", "build-seconds = 0"),
        ("Cargo.toml", "kernel/src/**/*.rs", "src/*.rs"),
        ("Cargo.toml", "kernel/src/**/*.rs", "kernel/src/[.rs"),
        ("Cargo.toml", "mips = 1", "mips = 3"),
    ] {
        session.run_with_edit(file, old, new, "list alarm-single");
    }
    session.run_with_edit("Cargo.toml", "**/*.rs", "*.c", "handout ../new");
    session.run_with_edit("staff/mutants/alarm.toml", "find = '", "find = 'x ", "mutants");
    session.matches("bad-course-files");
}

#[test]
fn bad_rosters() {
    let course = small_course();
    let mut session = Session::new(&course);
    for text in [
        "Name\nKim",
        "ID,Name",
        "ID,Name\n1,Kim\n1,Lee",
        "ID,Name\n2,Lee, Min",
        "ID,Name\n1.2E+11,Lee",
        "Student,ID,Section\nKim,1,OS",
        "Student,ID,Section,Threads (8)\nKim,1,OS,",
        "Student,ID,Section,Threads (8)\nPoints Possible,,,\"1,000\"",
        "Student,ID,Section,Threads (8),Files (9)\nKim,1,OS,,",
        "PK\x03\x04",
    ] {
        session.run_with("roster.csv", text, "grade kernel --roster roster.csv --no-sandbox");
    }
    session.matches("bad-rosters");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn submissions_that_cannot_be_graded() {
    let course = small_course();
    course.write("in/c-tree.zip", zip(&one("src/threads/Make.vars", "")));
    course.write("in/cut-short.zip", &zip(&solved(""))[..900]);
    course.write("in/empty.zip", zip(&all([])));
    course.write("in/prose.zip", zip(&one("notes.txt", "Sorry.")));
    course.write("in/rar.rar", "Rar!");
    course
        .write("in/too-large.zip", zip(&all([starter(""), one("timer.rs", vec![b' '; 2 << 20])])));
    course.write("in/two.zip", zip(&all([solved("a/"), second("b/")])));
    let mut session = Session::new(&course);
    session.run("grade in --out out -j1 --format gradescope");
    session.show("out/empty/results.json");
    session.run("grade in --out out --shard 1/2");
    session.run_with("out/class.json", "{\"version\": 9}", "grade in --out out");
    session.run_with("out/class.json", "{}", "merge out");
    session.run_with("mine/class.json", "mine", "grade in --out mine");
    session.matches("ungraded-submissions");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn troubles_of_c_trees() {
    let tree = c_trees::tree();
    let mut session = Session::new(&tree);
    for arguments in [
        "handout out",
        "stress",
        "run greet --trace",
        "check --kernel src",
        "list --project vm",
        "list greet --suite all",
    ] {
        session.run(arguments);
    }
    session.run_with("src/tests/threads/count.ck", "", "check count");
    session.run_with("src/tests/threads/count.ck", "1 while 1;", "check count --timeout 1");
    session.matches("c-tree-errors");

    let tree = c_projects::tree("stanford");
    let mut session = Session::new(&tree);
    for options in ["--smp 2", "-j 3", "-T soon", "-a x", "--swap-size=huge", "--qemu < keys"] {
        session.run_with_edit("Makefile.build", "--qemu", options, "list --project filesys");
    }
    session.matches("c-makefile-errors");

    let course = c_class::course();
    c_class::submit(&course, "a");
    course.append("in/a/Make.config", "CFLAGS += -mcmodel=large\n");
    let mut session = Session::new(&course);
    session.run("grade in/a --project filesys --out out");
    session.matches("c-submission-errors");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn broken_machines() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    for qemu in ["echo 'QEMU emulator version 4.2.1'", "echo 'no BIOS' >&2; exit 1", "exit 0"] {
        course.stand_in("qemu-system-i386", qemu);
        session.run("check alarm-zero");
    }
    course.stand_in("bochs", "exit 1");
    session.run("check alarm-zero --bochs");
    session.matches("broken-machines");
}
