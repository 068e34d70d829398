//! Finding the course, and its tests and settings.

use std::fs;

use crate::support::{Folder, run};

#[test]
fn the_stock_suite_is_the_default_until_a_course_opts_in() {
    let course = Folder::checkout();
    let count = |arguments| course.adzuki(arguments).exits(0).stdout.lines().count();
    assert_eq!(count("list"), 27);
    assert_eq!(count("list 'alarm-*' tests/threads/mlfqs-block"), 7);
    let all = 27 + count("list --suite extended");
    assert_eq!(count("list --suite all"), all);
    course.replace("Cargo.toml", "suite = \"stock\"", "suite = \"all\"");
    assert_eq!(count("list"), all);
}

#[test]
fn a_filter_that_matches_nothing_is_an_error() {
    let course = Folder::checkout();
    course.adzuki("list alarm-singel").exits(2).says("did you mean `alarm-single`?");
    course.adzuki("list alarm-zero 'zzz*'").exits(2).says("no test matches `zzz*`");
    course.adzuki("list 'tests/nonsense/*'").exits(2).says("no test matches");
    course.adzuki("list tests/vm/alarm-zero").exits(2).says("no test matches");
    course.adzuki("check -j 0").exits(2);

    course.write("target/grade/report.json", "the last run's");
    course.adzuki("check alarm-singel").exits(2).says("did you mean `alarm-single`?");
    assert!(course.path("target/grade/report.json").exists());
    course.write("expected/alarm-single.ck", "");
    course.adzuki("check").exits(2);
    assert!(!course.path("target/grade/report.json").exists());
}

#[test]
fn a_test_that_lacks_one_of_its_three_parts_is_reported() {
    let course = Folder::checkout();
    fs::remove_file(course.path("expected/alarm-zero.ck")).unwrap();
    course.write("expected/orphan.ck", "hello\n");
    course.replace("tests/threads/tests.list", "alarm-single", "# alarm-single");
    let listed = course.adzuki("list");
    listed.exits(2).says("Rubric.alarm:7: `alarm-zero` has no expectation");
    listed.says("`alarm-single` has no scenario").says("`orphan` has no rubric line");
}

#[test]
fn a_test_at_the_end_of_the_list_is_not_left_out_in_silence() {
    let course = Folder::checkout();
    course.append("tests/threads/tests.list", "mine stock::alarm::zero\n");
    course.write("expected/mine.ck", "(mine) begin\n");
    course.adzuki("list").exits(2).says("`mine` has no rubric line");
}

#[test]
fn malformed_files_name_their_line() {
    let cases = [
        ("expected/alarm-zero.ck", &b""[..], "alarm-zero.ck:1: this expects nothing"),
        ("expected/alarm-zero.ck", b"a\ncaf\xe9\n", "alarm-zero.ck:2: this is not text"),
        (
            "expected/Rubric.alarm",
            b"Title:\n4 alarm-zero\nfour x\n",
            "Rubric.alarm:3: write whole points",
        ),
        ("expected/alarm-zero.ck", b"a\nb\n\x1b[32mc\n", "alarm-zero.ck:3: this is not text"),
        ("tests/threads/tests.list", b"# Tests\nalarm-zero\n", "tests.list:2: write a name and"),
        ("expected/Grading", b"100% tests/threads/Rubric.none\n", "Grading:1: in the rubric"),
        ("expected/Rubric.alarm", &[b'x'; (1 << 20) + 1], "over the limit of 1 MiB"),
        (
            "Cargo.toml",
            b"[workspace.metadata.adzuki]\nsuit = 1\n",
            "Cargo.toml:2: unknown field `suit`",
        ),
        (
            "Cargo.toml",
            b"[workspace.metadata.adzuki]\nstudent-files = [\"**\"]\n",
            "Cargo.toml:2: give globs",
        ),
    ];
    let course = Folder::checkout();
    for (name, contents, complaint) in cases {
        let original = course.read(name);
        course.write(name, contents);
        course.adzuki("list").exits(2).says(complaint);
        course.write(name, original);
    }
    course.append("expected/Rubric.alarm", "1 alarm-zero\n");
    course.adzuki("list").exits(2).says("Rubric.alarm:9: `alarm-zero` would count twice");
}

#[test]
fn a_pintos_checker_gets_its_flags_from_the_settings() {
    let course = Folder::checkout();
    course.write(
        "expected/mlfqs-block.ck",
        "use tests::tests;\ncheck_expected ([<<'EOF']);\nx\nEOF\npass;\n",
    );
    course.adzuki("list mlfqs-block").exits(0).says(" -mlfqs");
}

#[test]
fn the_course_is_found_from_inside_or_by_name() {
    let (course, elsewhere) = (Folder::checkout(), Folder::empty());
    run(course.grader("list").current_dir(course.path("kernel/src"))).exits(0);
    run(elsewhere.grader("list --root").arg(&course.root)).exits(0);
    elsewhere.adzuki("list").exits(2).says("there is no course").says("--root DIR");
    elsewhere.adzuki("--version").exits(0).says(concat!("adzuki ", env!("CARGO_PKG_VERSION")));
    elsewhere.adzuki("completions bash").exits(0).says("--gdb-port");
}
