//! Every file that a run writes for people or platforms.

use super::Session;
use crate::class::small_course;
use crate::downloads::{bare, good};
use crate::support::{Folder, run};

#[test]
fn the_list_of_tests() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    session.run("list");
    session.matches("list");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn one_kernels_reports() {
    let course = Folder::checkout_with_only(&["alarm-zero", "priority-change", "mlfqs-nice-2"]);
    let mut session = Session::new(&course);
    let arguments = "check --kernel staff/starter/src --format html,junit,classroom50,gradescope";
    let mut check = course.grader(arguments);
    check.env("GITHUB_ACTIONS", "true").env("GITHUB_STEP_SUMMARY", course.path("summary"));
    check.env_remove("GITHUB_OUTPUT");
    session.add(arguments, &run(&mut check));
    session.show("summary");
    for file in [
        "results",
        "grade",
        "tests/threads/priority-change.result",
        "report.json",
        "report.html",
        "junit.xml",
        "result.json",
        "release-body.md",
        "results.json",
    ] {
        session.show(&format!("target/grade/{file}"));
    }
    session.matches("reports");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_trace() {
    let course = Folder::checkout();
    let mut session = Session::new(&course);
    session.run("run priority-donate-one --trace");
    session.show("target/trace/priority-donate-one.html");
    session.matches("trace");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_classs_reports() {
    let course = small_course();
    course.write("in/0012.zip", good());
    course.write("in/0013.zip", bare());
    course.write(
        "roster.csv",
        "ID,Name,Grade\n0012,Student A,\n0013,Student B,70\n0014,Student C,\n",
    );
    let mut session = Session::new(&course);
    session.run("grade in/0012.zip in/0013.zip --roster roster.csv --format html --out out -j1");
    course.write("later/0013.zip", good());
    session.run("grade later/0013.zip --out out");
    for file in
        ["gradebook.csv", "pass-rates.csv", "import.csv", "history.csv", "class.html", "class.json"]
    {
        session.show(&format!("out/{file}"));
    }
    session.matches("class-reports");
}
