//! The grader removes and overwrites only what it made, and changes no mark without saying so.

use crate::archives::{all, one, zip};
use crate::class::{cell, small_course, totals};
use crate::downloads::{bare, good, import};
use crate::support::{Folder, contents, repository, run};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn other_peoples_files_in_an_output_folder_stay() {
    let course = small_course();
    let own = ["tests/mine.tar", "tests/threads/old.output", "tests/threads/old.result", "notes"];
    own.iter().for_each(|name| course.write(&format!("out/{name}"), "Mine."));
    course.adzuki("check --out out --format html").exits(0);
    course.append("out/grade", "A comment.");
    course.adzuki("check alarm-zero --out out").exits(0).says("kept as out/grade.kept");
    own.iter().for_each(|name| assert_eq!(course.read(&format!("out/{name}")), "Mine."));
    assert!(course.read("out/grade.kept").ends_with("A comment."));
    assert!(!course.path("out/tests/threads/priority-preempt.output").exists());

    course.submit("in/a", "kernel/src");
    for (command, name) in [("check", "results"), ("grade in/a", "gradebook.csv")] {
        course.write(&format!("theirs/{name}"), "Mine.");
        course.adzuki(&format!("{command} --out theirs")).exits(2).says("did not write it");
        assert_eq!(course.read(&format!("theirs/{name}")), "Mine.");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_folder_that_is_not_a_cache_keeps_its_files_when_named_as_one() {
    let course = Folder::checkout();
    course.write("mine/sources/thesis.tex", "Mine.");
    // The link spares this test a build of `core`.
    let shared = repository().join("target/i386/cache");
    std::os::unix::fs::symlink(shared, course.path("mine/adzuki-cache")).unwrap();
    run(course.grader("check alarm-zero").env("ADZUKI_CACHE", "mine")).exits(0);
    assert_eq!(
        contents(&course.path("mine")).into_keys().collect::<Vec<_>>(),
        ["sources/thesis.tex"]
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_mark_in_the_roster_changes_only_for_a_new_total_and_never_in_silence() {
    let course = small_course();
    ["1", "2", "4"].iter().for_each(|id| course.write(&format!("in/{id}.zip"), good()));
    course.write("in/5.zip", "PK but no more");
    let roster = |marks: [&str; 5]| {
        let rows = (1..).zip(["Ana", "Bo", "Cy", "Di", "Ed"]).zip(marks);
        let rows = rows.map(|((id, name), mark)| format!("{id},{name},{mark}\n"));
        format!("ID,Name,grade\n{}", rows.collect::<String>())
    };
    course.write("roster.csv", roster(["88.00", "EX", "71.5", "", "60"]));
    course
        .adzuki("grade in/1.zip in/2.zip in/4.zip in/5.zip --roster roster.csv --column grade --out out")
        .says("Ana: 88.00 becomes 100.00")
        .says("Bo: stays EX")
        .says("Cy: stays 71.5")
        .says("Ed: stays 60");
    assert_eq!(import(&course, "out"), roster(["100.00", "EX", "71.5", "100.00", "60"]));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_regrade_outlasts_the_next_bulk_run_and_old_totals_are_kept() {
    let course = small_course();
    let download = all([one("ana_11_901_hw.zip", good()), one("bo_12_902_hw.zip", bare())]);
    course.write("submissions.zip", zip(&download));
    let bulk = || course.adzuki("grade submissions.zip --out out");
    bulk().exits(1);
    course.write("fixed/bo_12_903_hw.zip", good());
    course.adzuki("grade fixed/bo_12_903_hw.zip --out out").exits(0).says("50.0% -> 100.0%");

    bulk().exits(0).never_says("have changed");
    course.append("expected/alarm-zero.ck", "@budget 9\n");
    bulk().exits(0).never_says("(unchanged)");
    assert_eq!(totals(&course, "out"), ["ana 100.0", "bo 100.0"]);
    assert!(cell(&course, "out", "bo", "note").contains("kept its regrade"));

    course.write("first/bo_12_902_hw.zip", bare());
    course.adzuki("grade first/bo_12_902_hw.zip --out out --force").says("100.0% -> 50.0%");
    course.adzuki("grade submissions.zip --out out --fresh").exits(1);
    let history = course.read("out/history.csv");
    assert!(history.contains(",50.0,100.0") && history.contains(",100.0,50.0"), "{history}");
}
