//! `grade` and `merge`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use flate2::write::GzEncoder;
use serde_json::json;

use crate::broken_machines::wrap_rustc;
use crate::support::{Folder, contents, repository};

/// The starter passes the first of these and fails the second.
pub fn small_course() -> Folder {
    Folder::checkout_with_only(&["alarm-zero", "priority-preempt"])
}

pub fn gradebook(course: &Folder, folder: &str) -> Vec<Vec<String>> {
    let text = course.read(&format!("{folder}/gradebook.csv"));
    assert!(text.starts_with('\u{feff}') && text.ends_with("\r\n"));
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

/// Each name and total.
pub fn totals(course: &Folder, folder: &str) -> Vec<String> {
    gradebook(course, folder)[1..].iter().map(|row| format!("{} {}", row[0], row[1])).collect()
}

/// These columns of each row.
pub fn columns(course: &Folder, folder: &str, titles: &[&str]) -> Vec<String> {
    let rows = gradebook(course, folder);
    let place = |title: &&str| rows[0].iter().position(|other| other == title).expect(title);
    let cells = |row: &Vec<String>| {
        titles.iter().map(|title| &*row[place(title)]).collect::<Vec<_>>().join("|")
    };
    rows[1..].iter().map(cells).collect()
}

/// A cell of the row with this name.
#[track_caller]
pub fn cell(course: &Folder, folder: &str, name: &str, column: &str) -> String {
    let rows = gradebook(course, folder);
    let row = rows.iter().find(|row| row[0] == name).unwrap_or_else(|| panic!("{name}: {rows:?}"));
    row[rows[0].iter().position(|title| title == column).unwrap()].clone()
}

pub fn new_tar(course: &Folder, name: &str) -> tar::Builder<GzEncoder<File>> {
    fs::create_dir_all(course.path(name).parent().unwrap()).unwrap();
    tar::Builder::new(GzEncoder::new(
        File::create(course.path(name)).unwrap(),
        flate2::Compression::fast(),
    ))
}

pub fn new_zip(course: &Folder, name: &str, prefix: &str, source: &str) -> zip::ZipWriter<File> {
    fs::create_dir_all(course.path(name).parent().unwrap()).unwrap();
    let mut zip = zip::ZipWriter::new(File::create(course.path(name)).unwrap());
    for (file, text) in contents(&repository().join(source)) {
        zip.start_file(format!("{prefix}{file}"), zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn folders_and_archives_are_graded_into_one_gradebook() {
    let course = small_course();
    course.submit("in/=Zoë, \"A\";=1", "kernel/src");
    course.submit("in/broken", "kernel/src");
    course.append("in/broken/kernel/src/lib.rs", "fn oops() -> u8 { \"text\" }");
    course.write("in/junk.zip", "PK but no more");
    new_zip(&course, "in/a/hw.zip", "wrapper\\kernel\\src\\", "kernel/src").finish().unwrap();
    let mut tar = new_tar(&course, "in/b/hw.tar.gz");
    tar.append_dir_all("./kernel/src", repository().join("staff/starter/src")).unwrap();
    drop(tar);

    let graded = course.adzuki(
        "grade in/a/hw.zip in/b/hw.tar.gz in/broken in/junk.zip 'in/=Zoë, \"A\";=1' --out out",
    );
    graded.exits(2).says("alarm-zero                     3/4   75.0%");
    let rows = gradebook(&course, "out");
    assert_eq!(rows[0], ["name", "total", "few", "alarm-zero", "priority-preempt", "note"]);
    assert_eq!(rows[3], ["b-hw", "50.0", "50.0", "1", "0", "unchanged starter"]);
    assert_eq!(
        totals(&course, "out"),
        ["'=Zoë, \"A\";=1 100.0", "a-hw 100.0", "b-hw 50.0", "broken 0.0", "junk "]
    );
    assert!(rows[4][5].contains("mismatched types") && rows[5][5].contains("damaged"));
    assert!(course.read("out/broken/grade").contains("expected `u8`, found `&str`"));
    assert!(course.read("out/pass-rates.csv").contains("\"priority-preempt\",2,4,50.0"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_an_interrupted_batch_resumes_and_any_change_regrades() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    course.submit("in/b", "staff/starter/src");
    let grade = "grade in/a in/b --out out -j 1";
    let mut first = course.grader(grade).stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(first.stdout.take().unwrap()).lines();
    assert_eq!(output.next().unwrap().unwrap(), "100.0%  a");
    first.kill().unwrap();
    first.wait().unwrap();
    course.adzuki(grade).says("a  (unchanged)");
    course.adzuki(grade).says("a  (unchanged)").says("b  (unchanged)");

    course.submit("in/b", "kernel/src");
    course.adzuki(grade).exits(0).says("a  (unchanged)").says("100.0%  b\n");
    course.replace("expected/alarm-zero.ck", "PASS", "OTHER");
    course.adzuki(grade).never_says("unchanged").says("50.0%  a\n");
    course.replace("expected/Rubric.few", "1\talarm-zero", "3\talarm-zero");
    course.adzuki(grade).never_says("unchanged").says("25.0%  a\n");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn shards_merge_to_the_whole_and_a_missing_one_is_reported() {
    let course = small_course();
    for (name, source) in
        [("in/a", "kernel/src"), ("in/b", "staff/starter/src"), ("in/c", "kernel/src")]
    {
        course.submit(name, source);
    }
    course.adzuki("grade in/a in/b in/c --shard 1/2 --out parts/1").exits(0);
    course.adzuki("merge parts --out all").exits(2).says("shard 2/2 is missing");
    assert_eq!(totals(&course, "all"), ["a 100.0", "b ", "c 100.0"]);

    course.adzuki("grade in/c in/b in/a --shard 2/2 --out parts/2").exits(1);
    course.adzuki("merge parts/1 parts/2 --out all").exits(1).never_says("warning");
    assert_eq!(totals(&course, "all"), ["a 100.0", "b 50.0", "c 100.0"]);
    assert_eq!(course.read("all/b/grade"), course.read("parts/2/b/grade"));
    course.adzuki("merge parts parts/1 --out all").exits(2).says("both shard 1");

    course.adzuki("grade in/a --out alone").exits(0);
    course.adzuki("merge alone --out all").exits(0).says("no longer has them: b, c.");
    assert_eq!(totals(&course, "all"), ["a 100.0"]);
    assert_eq!(course.read("all/b/grade"), course.read("parts/2/b/grade"));

    course.append("expected/alarm-zero.ck", "@budget 9\n");
    course.adzuki("grade in/a in/b in/c --shard 2/2 --out parts/2").exits(1);
    course.adzuki("merge parts --out all").exits(2).says("different tests or settings");
    course.adzuki("grade in/a --shard 3/2").exits(2);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_broken_machine_or_a_c_tree_gives_no_grade_and_not_a_zero() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    crate::support::copy(&repository().join("xtask/tests/c-tree"), &course.path("in/c"));
    course.stand_in("qemu-system-i386", "exit 1");
    course
        .adzuki("grade in/a in/c --out out")
        .exits(2)
        .says("failed to start")
        .says("grade it from the staff's C tree");
    assert_eq!(totals(&course, "out"), ["a ", "c "]);
    course.adzuki("grade in/nobody").exits(2).says("cannot open in/nobody");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_course_can_narrow_the_files_and_the_rest_come_from_the_starter() {
    let course = small_course();
    course.replace("Cargo.toml", "kernel/src/**/*.rs", "kernel/src/timer.rs");
    course.submit("in/a", "staff/starter/src");
    course.write("in/a/kernel/src/thread.rs", "not Rust");
    course.adzuki("grade in/a --out out").exits(1);
    let report = course.json("out/a/report.json");
    assert_eq!(
        json!([report["score"], report["submission"]["ignored_files"]]),
        json!([50.0, ["kernel/src/thread.rs"]])
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_has_just_been_built_is_not_compiled_again() {
    let course = small_course();
    // A compiler at a path of its own shares no image with another test.
    wrap_rustc(&course, ":");
    course.submit("in/a", "kernel/src");
    course.submit("in/b", "kernel/src");
    course.submit("in/c", "staff/starter/src");
    let graded = course.adzuki("grade in/a in/b in/c -j 1 -v --out out");
    assert_eq!(graded.text.matches("--crate-name=kernel").count(), 2);
    assert_eq!(totals(&course, "out"), ["a 100.0", "b 100.0", "c 50.0"]);
}
