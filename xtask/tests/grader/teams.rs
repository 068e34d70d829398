//! A team has one submission, whichever member sends it.

use crate::archives::{all, one, zip};
use crate::class::{columns, small_course};
use crate::downloads::{bare, commit, good};
use crate::support::Folder;

const CANVAS_ROSTER: &str = "Student,ID,SIS Login ID,Section,P1 (8)\n    Points Possible,,,,10\n\
    \"Ash, Al\",11,aash,OS,\n\"Bell, Bea\",12,bbell,OS,\n\"Cole, Cy\",13,ccole,OS,\n\"Dee, Di\",14,ddee,OS,\n\
    \"Student, Test\",99,f3a9,OS,\n";

/// Al and Bea are a team that sent work twice, and then its design. Cy has sent work for Di too.
pub fn canvas_teams() -> Folder {
    let course = small_course();
    let download = all([
        one("ashal_11_901_p1.zip", bare()),
        one("bellbea_12_902_p1.zip", good()),
        one("colecy_13_903_p1.zip", bare()),
        one("colecy_13_904_DESIGN.md", "# Ours\n<script>alert(1)</script>"),
    ]);
    course.write("in.zip", zip(&download));
    course.write("roster.csv", CANVAS_ROSTER);
    course.write(
        "marks.csv",
        "name,team,design\nAl Ash,Red,\nbbell,red,80\nCy Cole,Blue,60\nDi Dee,Blue,\n",
    );
    course
}

pub const OPTIONS: &str = "--roster roster.csv --marks marks.csv --design-weight 50";

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_teams_last_submission_and_its_design_mark_count_for_each_member() {
    let course = canvas_teams();
    course
        .adzuki(&format!("grade in.zip {OPTIONS} --out out"))
        .says("bellbea-12 counts, and not ashal-11")
        .never_says("Student, Test");
    assert_eq!(
        columns(&course, "out", &["id", "report", "final"]),
        ["11|bellbea-12|90.0", "12|bellbea-12|90.0", "13|colecy-13|55.0", "14|colecy-13|55.0"]
    );

    for shard in 1..=2 {
        course.adzuki(&format!("grade in.zip {OPTIONS} --shard {shard}/2 --out parts/{shard}"));
    }
    course.adzuki("merge parts --out merged");
    for file in ["gradebook.csv", "import.csv"] {
        assert_eq!(course.read(&format!("merged/{file}")), course.read(&format!("out/{file}")));
    }

    course.write("mail.zip", good());
    course.adzuki("grade mail.zip --as 'Di Dee' --out out").exits(0);
    assert_eq!(
        columns(&course, "out", &["id", "final"]),
        ["14|80.0", "11|90.0", "12|90.0", "13|80.0"]
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn with_no_times_nobody_guesses_which_of_a_teams_submissions_counts() {
    let course = small_course();
    course.write("in/a.zip", good());
    course.submit("in/b", "staff/second-kernel/src");
    course.write("in/c.zip", bare());
    course.write("roster.csv", "ID,Group\na,1\nb,1\nc,2\nd,2\ne,1\n");
    let grade =
        |options: &str| course.adzuki(&format!("grade in/a.zip in/b in/c.zip --out out {options}"));
    // The roster's first group may be a tutorial, whose students work alone.
    grade("--roster roster.csv")
        .says("if the group 1 is a team")
        .says("d: unchanged starter; sent by c");
    assert_eq!(
        columns(&course, "out", &["report", "final"]),
        ["a|100.0", "b|100.0", "c|50.0", "c|50.0", "|"]
    );

    course.write("marks.csv", "id,team\na,1\nb,1\ne,1\n");
    grade("--marks marks.csv").says("`--drop` all but one");
    assert_eq!(columns(&course, "out", &["final"]), ["", "", "50.0", "50.0", ""]);
    course.adzuki("grade --drop b --out out");
    assert_eq!(columns(&course, "out", &["id", "report"]), ["a|a", "c|c", "d|c", "e|a", "b|a"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_regrade_is_its_own_students_and_a_merge_reads_the_table_again() {
    let course = canvas_teams();
    for shard in 1..=2 {
        course.adzuki(&format!("grade in.zip {OPTIONS} --shard {shard}/2 --out parts/{shard}"));
    }
    course.adzuki("merge parts --out out");
    course.write("mail.zip", good());
    course.adzuki("grade mail.zip --as ddee --out out");
    course.replace("marks.csv", "Di Dee,Blue,", "Di Dee,,100");
    course.adzuki("merge parts --out out");
    assert_eq!(
        columns(&course, "out", &["id", "final"]),
        ["14|100.0", "11|90.0", "12|90.0", "13|55.0"]
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn of_a_teams_clones_the_one_that_is_on_time_counts_until_staff_choose() {
    let course = small_course();
    commit(&course, "clones/a", "staff/second-kernel/src", "2026-02-03T12:00:00Z");
    commit(&course, "clones/b", "kernel/src", "2026-02-05T12:00:00Z");
    course.write("marks.csv", "id,team\na,1\nb,1\n");
    course.adzuki("grade clones --marks marks.csv --due 2026-02-03 --out out");
    assert_eq!(columns(&course, "out", &["report"]), ["a", "a"]);

    commit(&course, "clones/a", "staff/starter/src", "2026-02-06T12:00:00Z");
    course.adzuki("grade clones/a --as a --out out");
    course.adzuki("grade clones --out out").says("kept its regrade");
    assert_eq!(columns(&course, "out", &["total", "late"]), ["50.0|no", "50.0|no"]);
}
