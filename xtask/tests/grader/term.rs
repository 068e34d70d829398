//! What staff do between the first grading and the last.

use serde_json::json;

use crate::class::{cell, gradebook, small_course, totals};
use crate::support::{Folder, contents, run};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn regrading_one_student_keeps_the_others() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    course.submit("in/b", "staff/starter/src");
    course.adzuki("grade in/a in/b --out out").exits(1);
    course.submit("resent/b", "staff/second-kernel/src");
    course.adzuki("grade resent/b --out out").exits(0);
    assert_eq!(totals(&course, "out"), ["a 100.0", "b 100.0"]);
    course.adzuki("grade in/a --out out").says("(unchanged)");
    course.adzuki("grade in/a --out out --force").exits(0).never_says("(unchanged)");

    let before = contents(&course.path("out"));
    course.replace("expected/Rubric.few", "alarm-zero", "alarm-zer0");
    course.adzuki("grade in/a --out out --fresh").exits(2).says("Rubric.few:2");
    assert_eq!(contents(&course.path("out")), before);

    course.replace("expected/Rubric.few", "1\talarm-zer0", "3\talarm-zero");
    course.adzuki("grade in/a --out out").says("b: graded with earlier tests or settings");
    course.write("out/b/comments.txt", "Nice.");
    course.adzuki("grade in/a --out out --fresh").exits(0);
    assert_eq!(totals(&course, "out"), ["a 100.0"]);
    assert_eq!(contents(&course.path("out/b")).into_keys().collect::<Vec<_>>(), ["comments.txt"]);
}

/// It is worth 20%, and the starter fails it.
pub fn add_hidden_test(course: &Folder) {
    let source = r#"use crate::harness::prelude::*;

pub(crate) fn find(name: &str) -> Option<fn()> {
    Some(match name {
        "quince" => quince,
        _ => return None,
    })
}

fn quince() {
    thread::spawn("high", 40, || msg!("High ran."));
    msg!("Main ran.");
}
"#;
    course.write("staff/hidden/hidden.rs", source);
    course.write("staff/hidden/Grading", "20% tests/threads/Rubric.hidden\n");
    course.write("staff/hidden/Rubric.hidden", "Hidden tests:\n1\tquince\n");
    course.write(
        "staff/hidden/quince.ck",
        "(quince) begin\n(quince) High ran.\n(quince) Main ran.\n(quince) end\n",
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn hidden_tests_count_and_never_reach_a_handout() {
    let course = small_course();
    add_hidden_test(&course);
    course.submit("in/a", "kernel/src");
    course.submit("in/b", "staff/starter/src");
    course.adzuki("grade in/a in/b --out out").exits(1);
    assert_eq!(totals(&course, "out"), ["a 100.0", "b 40.0"]);
    assert_eq!(cell(&course, "out", "a", "quince"), "1");
    course.adzuki("run quince").exits(0).says("High ran.");

    course.adzuki("handout given").exits(0);
    for (name, text) in contents(&course.path("given")) {
        assert!(!name.contains("quince") && !text.contains("quince"), "{name}");
    }
    course.replace("staff/hidden/Rubric.hidden", "quince", "quinc");
    course.adzuki("grade in/a --out out").exits(2).says("Rubric.hidden:2");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_checkpoint_is_weighted_among_its_own_tests() {
    let course = Folder::checkout();
    course.submit("in/a", "staff/starter/src");
    course.adzuki("grade in/a --only alarm --out alarm").exits(1);
    // The starter has 14 of the section's 18 points.
    assert_eq!(totals(&course, "alarm"), ["a 77.8"]);
    course.adzuki("grade in/a --only alarm-zero,priority-change --out two").exits(1);
    // 20% x 1/18, beside 40% x 3/38.
    assert_eq!(totals(&course, "two"), ["a 26.0"]);
    assert_eq!(
        gradebook(&course, "two")[0],
        ["name", "total", "alarm", "priority", "alarm-zero", "priority-change", "note"]
    );
    course.adzuki("grade in/a --only alarms --out two").exits(2).says("alarm, priority, mlfqs");
}

#[test]
fn a_refresh_leaves_what_students_changed() {
    let course = Folder::checkout();
    course.write("expected/notes.txt", "Old.");
    course.adzuki("handout given").exits(0);
    let own = ["kernel/src/timer.rs", "DESIGN.md", "README.md", "expected/alarm-single.ck"];
    own.iter().for_each(|name| course.append(&format!("given/{name}"), "# Mine\n"));
    course.write("given/plan.txt", "# Mine\n");
    for name in ["expected/alarm-zero.ck", "expected/alarm-single.ck"] {
        course.append(name, "@budget 9\n");
    }
    course.append("staff/starter/src/lib.rs", "// New\n");
    std::fs::remove_file(course.path("expected/notes.txt")).unwrap();

    course.adzuki("handout given --refresh").exits(0).says("merge expected/alarm-single.ck.new");
    for name in own.into_iter().chain(["plan.txt"]) {
        assert!(course.read(&format!("given/{name}")).ends_with("# Mine\n"), "{name}");
    }
    assert_eq!(course.read("given/expected/alarm-zero.ck"), course.read("expected/alarm-zero.ck"));
    assert!(!course.read("given/kernel/src/lib.rs").contains("// New"));
    assert!(
        !course.path("given/expected/notes.txt").exists()
            && !course.path("given/README.md.new").exists()
    );
    course.adzuki("handout . --refresh").exits(2);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_earlier_handouts_files_are_not_tampering() {
    let course = small_course();
    // As in the first checkouts.
    std::fs::remove_file(course.path("docs/programs.md")).unwrap();
    course.adzuki("handout in/a").exits(0);
    course.append("expected/alarm-zero.ck", "@budget 9\n");
    course.adzuki("grade in/a --out out").exits(1);
    assert_eq!(course.json("out/a/report.json")["submission"]["ignored_files"], json!([]));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_class_page_and_kernels_that_are_alike() {
    let course = small_course();
    for name in ["in/<b>a#", "in/b", "in/c"] {
        course.submit(name, "kernel/src");
    }
    course.write(
        "in/b/kernel/src/timer.rs",
        format!("/* Mine. */ {}", course.read("kernel/src/timer.rs").replace("    ", "\t")),
    );
    course.append("in/c/kernel/src/lib.rs", "pub fn other() {}");
    course.submit("in/d", "staff/starter/src");
    course.submit("in/e", "staff/starter/src");
    course.adzuki("grade in --out out --format html").exits(1);
    let notes = ["<b>a#", "b", "c", "d"].map(|name| cell(&course, "out", name, "note"));
    assert_eq!(notes, ["same kernel as b", "same kernel as <b>a#", "", "unchanged starter"]);
    assert_eq!(
        course.read("out/graded-sources/c/kernel/src/lib.rs"),
        course.read("in/c/kernel/src/lib.rs")
    );
    assert!(course.path("out/starter-sources/kernel/src/lib.rs").exists());

    let page = course.read("out/class.html");
    for part in [
        "href=\"./%3Cb%3Ea%23/report.html\">&lt;b&gt;a#<",
        "The median is 100.0%",
        ">3/5<",
        ">2</td><td>priority-preempt",
    ] {
        assert!(page.contains(part), "{part} in {page}");
    }
    assert!(!page.contains("<b>"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_checkout_that_cannot_be_written_can_grade() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    // Permissions do not stop root, but a file in the folder's place stops everyone.
    course.forget_build();
    course.write("target", "");
    let before = contents(&course.root);
    let mut grade = course.grader("grade in/a --out ../out");
    run(grade.env("XDG_CACHE_HOME", course.beside("cache"))).exits(0);
    assert_eq!(totals(&course, "../out"), ["a 100.0"]);
    assert_eq!(contents(&course.root), before);
}
