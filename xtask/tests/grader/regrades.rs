//! A later run in a class's folder changes only what it was asked to.

use crate::archives::{all, one, second, solved, zip};
use crate::class::{cell, columns, small_course, totals};
use crate::downloads::{bare, good, import, students};
use crate::support::Folder;

/// Ana's work is on time and whole, and Bo's is late and half done.
pub fn blackboard_class() -> Folder {
    let course = small_course();
    let download = all([
        one("P1_ana_attempt_2026-02-01-09-00-00_hw.zip", good()),
        one("P1_bo_attempt_2026-02-05-09-00-00_hw.zip", bare()),
    ]);
    course.write("all.zip", zip(&download));
    course
        .write("roster.csv", "Username,Student ID,Name,P1\nana,11,Ana,\nbo,12,Bo,9\ncy,13,Cy,EX\n");
    let options = "--roster roster.csv --column P1 --points 40 --due '2026-02-03 23:59'";
    course
        .adzuki(&format!("grade all.zip {options} --out out"))
        .exits(1)
        .says("Bo: 9 becomes 20.00");
    course
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_file_that_is_named_after_a_student_takes_their_row() {
    let course = blackboard_class();
    for name in ["12", "bo"] {
        course.write(&format!("{name}.zip"), good());
        course.adzuki(&format!("grade {name}.zip --out out")).exits(0);
        course.adzuki("grade all.zip --out out").exits(0);
        assert_eq!(students(&course, "out"), ["Ana|ana|100.0|no", "Bo|bo|100.0|yes", "Cy|cy||"]);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_roster_is_read_again_with_the_same_column_and_points() {
    let course = blackboard_class();
    course.replace("roster.csv", "Bo,9", "Bo,EX");
    for options in ["", "--roster roster.csv"] {
        course.adzuki(&format!("grade all.zip {options} --out out")).exits(1);
        let expected = "Username,Student ID,Name,P1\nana,11,Ana,40.00\nbo,12,Bo,EX\ncy,13,Cy,EX\n";
        assert_eq!(import(&course, "out"), expected);
    }
    std::fs::remove_file(course.path("roster.csv")).unwrap();
    course.adzuki("grade all.zip --out out").exits(1).says("roster.csv is gone");
    assert!(import(&course, "out").contains("Ana,40.00"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_extension_is_one_students_and_lasts() {
    let course = blackboard_class();
    let own = "P1_bo_attempt_2026-02-05-09-00-00_hw.zip";
    course.write(own, bare());
    let lateness = || ["Ana", "Bo"].map(|name| cell(&course, "out", name, "late"));
    course
        .adzuki(&format!("grade {own} --due '2026-02-06 23:59' --out out"))
        .says("only these: bo");
    assert_eq!(lateness(), ["no", "no"]);
    course
        .adzuki("grade all.zip --due '2026-01-03 23:59' --out out")
        .says("bo has until 2026-02-06");
    assert_eq!(lateness(), ["yes", "no"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn one_corrected_file_is_laid_over_the_work_that_was_graded() {
    let course = small_course();
    let mut broken = solved("kernel/src/");
    let fixed = broken.insert("kernel/src/timer.rs".into(), "not Rust".into()).unwrap();
    course.write("ana_11_901_hw.zip", zip(&broken));
    course.write("fixed/ana_11_902_timer.rs", &fixed);
    course.adzuki("grade ana_11_901_hw.zip --out out").exits(1);
    for _ in 0..2 {
        course
            .adzuki("grade fixed/ana_11_902_timer.rs --out out")
            .exits(0)
            .says("laid the one file over");
    }

    broken.insert("kernel/src/timer-1.rs".into(), fixed);
    broken.remove("kernel/src/timer.rs");
    course.write("safari.zip", zip(&broken));
    course.adzuki("grade safari.zip --out other").exits(0).says("took timer-1.rs as timer.rs");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn neither_a_shard_nor_a_merge_undoes_a_regrade() {
    let course = small_course();
    for (name, work) in [("in/a", good()), ("in/b", bare()), ("fixed/b", good())] {
        course.write(&format!("{name}.zip"), work);
    }
    let shard =
        |part, out| course.adzuki(&format!("grade in/a.zip in/b.zip --shard {part}/2 --out {out}"));
    shard(1, "parts/1").exits(0);
    shard(2, "parts/1").exits(2).says("its own `--out`");
    shard(2, "parts/2").exits(1);
    course.adzuki("merge parts --out all").exits(1);
    course.adzuki("grade fixed/b.zip --out all").exits(0);
    course.adzuki("merge parts --out all").exits(0).says("b keeps its regrade");
    shard(2, "all").exits(2);
    assert_eq!(totals(&course, "all"), ["a 100.0", "b 100.0"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_row_keeps_its_name_when_a_namesake_joins() {
    let course = small_course();
    course.write("one/li.zip", good());
    course.write("two/li.zip", bare());
    course.adzuki("grade one/li.zip --out out").exits(0);
    course.adzuki("grade one/li.zip two/li.zip --out out").exits(1);
    assert_eq!(totals(&course, "out"), ["li 100.0", "two-li 50.0"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn work_that_staff_give_to_a_student_outlasts_any_download() {
    let course = blackboard_class();
    course.submit("mail/second try", "kernel/src");
    course.adzuki("grade 'mail/second try' --as Bob --out out").exits(2).says("matches nobody");
    for student in ["Bo", "13"] {
        course.adzuki(&format!("grade 'mail/second try' --as {student} --out out")).exits(0);
    }
    let later = all([
        one("P1_ana_attempt_2026-02-01-09-00-00_hw.zip", good()),
        one("P1_bo_attempt_2026-02-06-09-00-00_hw.zip", zip(&second("src/"))),
        one("P1_cy_attempt_2026-02-06-09-00-00_hw.zip", bare()),
    ]);
    course.write("all.zip", zip(&later));
    course.adzuki("grade all.zip --out out").exits(0).says("the download has other work now");
    assert_eq!(
        columns(&course, "out", &["name", "total", "submitted"]),
        ["Cy|100.0|", "Ana|100.0|2026-02-01 09:00:00", "Bo|100.0|2026-02-05 09:00:00"]
    );
    assert_eq!(course.read("out/history.csv").matches("regraded from second try").count(), 2);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_dropped_row_stays_out_until_it_is_asked_for() {
    let course = blackboard_class();
    course.write("stranger.zip", bare());
    course.adzuki("grade stranger.zip --out out").says("not on the roster");
    course.adzuki("grade --drop cy --out out").exits(2).says("no submission of their own");
    course.adzuki("grade --drop stranger --drop bo --out out").exits(0).says("50.0% -> no total");
    course.adzuki("grade all.zip stranger.zip --out out").exits(0);
    assert_eq!(totals(&course, "out"), ["Ana 100.0", "Cy ", "Bo "]);
    assert_eq!(course.read("out/history.csv").matches("dropped").count(), 2);

    course.adzuki("grade stranger.zip --force --out out").exits(1);
    assert_eq!(cell(&course, "out", "stranger", "total"), "50.0");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn what_has_not_changed_is_not_opened_and_any_edit_is_seen() {
    let course = blackboard_class();
    course.submit("cy", "kernel/src");
    let opened = || course.adzuki("grade all.zip cy --out out -v").text.matches(" unpack ").count();
    assert_eq!((opened(), opened()), (2, 1));

    let file = course.path("cy/kernel/src/timer.rs");
    let modified = file.metadata().unwrap().modified().unwrap();
    course.replace("cy/kernel/src/timer.rs", "pub fn", "pub nf");
    std::fs::File::open(&file).unwrap().set_modified(modified).unwrap();
    assert_eq!(opened(), 2);
    assert_eq!(cell(&course, "out", "Cy", "total"), "0.0");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_student_may_go_back_to_an_earlier_version() {
    let course = small_course();
    for (number, work) in [(901, good()), (902, bare()), (903, good())] {
        course.write(&format!("{number}.zip"), zip(&one(&format!("ana_11_{number}_p.zip"), work)));
    }
    let grade = |number| course.adzuki(&format!("grade {number}.zip --out out"));
    grade(901).exits(0);
    grade(902).exits(1);
    grade(901).exits(1).says("the work that another download replaced");
    grade(903).exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn one_students_file_from_a_download_changes_no_other_row() {
    let course = small_course();
    let names =
        ["P1_ann_li_attempt_2026-02-01-09-00-00_p.zip", "P1_li_attempt_2026-02-01-09-00-00_p.zip"];
    course.write(&format!("blackboard/{}", names[0]), bare());
    course.write(&format!("blackboard/{}", names[1]), good());
    course.adzuki("grade blackboard --out one");
    course.adzuki(&format!("grade blackboard/{} --force --out one", names[0]));
    assert_eq!(totals(&course, "one"), ["ann_li 50.0", "li 100.0"]);

    let record =
        |number, name| format!("submission_{number}:\n  :submitters:\n  - :name: {name}\n");
    course.write("gradescope/submission_metadata.yml", record(1, "Ann") + &record(2, "Bo"));
    course.write("gradescope/submission_1/p.zip", good());
    course.write("gradescope/submission_2/p.zip", bare());
    course.adzuki("grade gradescope --out two");
    course.adzuki("grade gradescope/submission_2 --force --out two").exits(1);
    assert_eq!(totals(&course, "two"), ["Ann 100.0", "Bo 50.0"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_whole_download_moves_the_deadline_though_some_work_came_by_email() {
    let course = blackboard_class();
    course.write("cy.zip", good());
    course.adzuki("grade cy.zip --out out");
    course
        .adzuki("grade all.zip --due 2026-02-06 --out out")
        .says("the class's deadline is 2026-02-06");
}
