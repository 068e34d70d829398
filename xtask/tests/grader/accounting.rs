//! Each file of a submission is used, or is the starter's, or is named with the reason that it is not.

use serde_json::json;

use crate::archives::{all, one, solved, starter, tar, zip};
use crate::c_class::{self, solve, submit};
use crate::class::{cell, small_course, totals};
use crate::downloads::{bare, good, students};
use crate::support::{Folder, contents};

const GRADE: &str = "grade in --project filesys --out out";

fn solved_init(course: &Folder) -> String {
    course.read("threads/init.c").replace("/* Print the file here. */", "print (file);")
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn corrections_copies_and_inner_archives_count_as_their_students_meant() {
    let course = c_class::course();
    let mut unsolved = one("src/threads/init.c", course.read("threads/init.c") + "int mine;");
    unsolved.insert("src/Makefile.build".into(), course.read("Makefile.build").into());
    course.write("in/corrects/hw.zip", zip(&unsolved));
    course.write("in/corrects/init.c", solved_init(&course) + "int corrects;");
    course.write("in/copy/init (1).c", solved_init(&course) + "int copied;");
    submit(&course, "packs");
    course.append("in/packs/threads/init.c", "int packs;");
    let earlier = contents(&course.path("in/packs")).into_iter();
    course.write(
        "in/packs/submission.tar",
        tar(&earlier.map(|(name, text)| (name, text.into())).collect()),
    );
    solve(&course, "in/packs/threads/init.c");

    course.adzuki(GRADE).exits(0);
    assert_eq!(totals(&course, "out"), ["copy 100.0", "corrects 100.0", "packs 100.0"]);
    assert!(!cell(&course, "out", "packs", "note").contains("ignored"));
    assert!(cell(&course, "out", "copy", "note").contains("took init (1).c as init.c"));
    assert!(
        cell(&course, "out", "corrects", "note").contains("laid the separate init.c over hw.zip")
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_new_file_that_no_makefile_lists_is_built_or_named() {
    let course = c_class::course();
    for (name, helper) in [("builds", "same"), ("lacks", "other")] {
        let init = solved_init(&course)
            .replace("print (file);", "char *same (char *); print (same (file));");
        course.write(&format!("in/{name}/init.c"), init);
        course.write(
            &format!("in/{name}/helper.c"),
            format!("char *{helper} (char *text) {{ return text; }}"),
        );
    }
    course.adzuki("grade in/builds in/lacks --project filesys --out out").exits(2);
    assert_eq!(totals(&course, "out"), ["builds 100.0", "lacks "]);
    assert!(cell(&course, "out", "builds", "note").contains("also built threads/helper.c"));
    assert!(
        cell(&course, "out", "lacks", "note").contains("threads/helper.c but no Makefile.build")
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_changed_source_that_is_left_out_flags_its_row() {
    let course = small_course();
    let files = all([
        solved("kernel/src/"),
        one("kernel/src/timer.rs.txt", "pub fn mine() {}"),
        one("kernel/src/queue.rs", "pub fn mine() {}"),
        one("DESIGN.pdf", "%PDF-1.4"),
    ]);
    course.write("in/a.zip", zip(&files));
    course.adzuki("grade in/a.zip --out out").exits(0).says("timer.rs.txt").says("queue.rs");
    let submission = &course.json("out/a/report.json")["submission"];
    let left_out = submission["left_out"].as_array().unwrap();
    assert!(left_out.iter().all(|file| file["reason"].as_str().is_some_and(|why| why.len() > 9)));
    assert_eq!(json!([left_out.len(), submission["needs_a_look"]]), json!([3, true]));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_rust_file_that_is_sent_later_corrects_the_archive() {
    let course = small_course();
    let mut broken = solved("kernel/src/");
    let fixed = broken.insert("kernel/src/timer.rs".into(), "not Rust".into()).unwrap();
    course.write("in/a_11_901_hw.zip", zip(&broken));
    course.write("in/a_11_902_timer-1.rs", fixed);
    course.write("in/b_12_903_hw.zip", zip(&starter("kernel/src/")));
    course.adzuki("grade in --out out").exits(1).says("laid the separate timer.rs");
    assert_eq!(totals(&course, "out"), ["a 100.0", "b 50.0"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_last_attempt_that_has_code_counts() {
    let course = small_course();
    let name =
        |day: &str, file: &str| format!("Project_1_lee_attempt_2026-02-{day}-09-00-00_{file}");
    let download = all([
        one(&name("01", "hw.zip"), bare()),
        one(&name("02", "hw.zip"), good()),
        one(&name("05", "DESIGN.pdf"), "%PDF-1.4"),
    ]);
    course.write("gradebook_OS.zip", zip(&download));
    course.adzuki("grade gradebook_OS.zip --due '2026-02-03 23:59' --out out").exits(0);
    assert!(cell(&course, "out", "lee", "note").contains("attempt 2 of 3"));
    assert_eq!(students(&course, "out"), ["lee|lee|100.0|no"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn what_lies_beside_the_submissions_is_no_submission_and_they_are_no_course() {
    let (course, top) = (c_class::course(), Folder::empty());
    crate::support::copy(&course.root, &top.path("pintos"));
    crate::support::copy(&course.root, &top.path("submissions/ana"));
    solve(&top, "submissions/ana/threads/init.c");
    top.write("submissions/README.md", "From the portal.");
    top.write("submissions/list.csv", "ID,Name\n1,Ana\n");
    top.adzuki("grade submissions/README.md submissions/ana submissions/list.csv --project filesys --out out")
        .exits(0)
        .says("Using the tree in pintos")
        .says("Skipped README.md");
    assert_eq!(totals(&top, "out"), ["ana 100.0"]);
}
