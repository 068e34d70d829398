//! Honest code and small slips get messages that say what is really wrong.

use regex::Regex;

use crate::support::{Folder, copy, grader_sources};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn words_that_could_read_a_file_never_hide_an_honest_error() {
    let course = Folder::checkout();
    let timer = course.read("kernel/src/timer.rs");
    let slips = [
        ("// fast path\nfn f() {", "unclosed delimiter"),
        ("fn f() { // must include donors", "// must include donors"),
        ("fn f(include: u8, path: u8) { include + path +; }", "include + path +;"),
        ("macro_rules! m { () => {} } fn f(path: u8) { m!(path); }", "no rules expected `path`"),
    ];
    for (slip, words) in slips {
        course.write("kernel/src/timer.rs", format!("{timer}{slip}"));
        course
            .adzuki("build")
            .exits(1)
            .says(words)
            .says("--> kernel/src/timer.rs:")
            .never_says("withheld");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn another_kernel_is_called_by_its_own_path() {
    let course = Folder::checkout();
    copy(&course.path("kernel/src"), &course.beside("other"));
    course.replace(
        "../other/timer.rs",
        "if duration <= 0 {",
        "let unused = 0; assert!(duration > 0); if false {",
    );
    let checked = course.adzuki("check alarm-zero --kernel ../other");
    checked
        .exits(1)
        .says("--> ../other/timer.rs")
        .says("PANIC at ../other/timer.rs")
        .says("sleep at ../other/timer.rs");
    checked.never_says("kernel/src");
    course.append("../other/timer.rs", "}");
    course
        .adzuki("build --kernel ../other")
        .exits(1)
        .says("--> ../other/timer.rs")
        .never_says("kernel/src");
}

#[test]
fn a_wrong_kernel_folder_is_a_wrong_call() {
    let course = Folder::checkout();
    course.write("target/grade/report.json", "the last report");
    let checked = course.adzuki("check --kernel kernel");
    checked.exits(2).says("there is no kernel/lib.rs; did you mean `--kernel kernel/src`?");
    course.adzuki("check --kernel docs").exits(2).says("there is no docs/lib.rs");
    course.adzuki("check --kernel nowhere").exits(2).says("cannot open nowhere");
    assert_eq!(course.read("target/grade/report.json"), "the last report");
}

#[test]
fn spaces_at_the_ends_of_a_logs_lines_are_ignored_or_named() {
    let course = Folder::checkout();
    let log = "Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting 'alarm-zero':\n\
               (alarm-zero) begin\n(alarm-zero) PASS\n(alarm-zero) end\n\
               Execution of 'alarm-zero' complete.\nTimer: 7 ticks\nPowering off...\n";
    for padded in [log.replace('\n', "  \n"), log.replace('\n', " \t\r\n")] {
        course.write("alarm-zero.output", padded);
        course.adzuki("verify alarm-zero.output").exits(0);
    }
    course.write("alarm-zero.output", log.replace("PASS", "PASS "));
    course
        .adzuki("verify alarm-zero.output")
        .exits(1)
        .says("Spaces at the ends of lines, first on line 5");
    course.write("alarm-zero.output", log.replace("PASS", "NO").replace('\n', " \n"));
    course.adzuki("verify alarm-zero.output").exits(1).says("+ (alarm-zero) NO\n");
}

/// `fs_err` is the standard library's `fs` with the file's name in every error.
#[test]
fn files_are_reached_only_where_errors_get_their_names() {
    let direct = Regex::new(r"std::fs::[a-z]|use std::fs(;|::\{self)|std::fs::File::|(?s:use std::fs::File;.*[^:]File::(open|create))|\.(read_dir|canonicalize)\(\)\?").unwrap();
    let mut users = grader_sources();
    users.retain(|_, code| direct.is_match(code));
    assert_eq!(users.keys().collect::<Vec<_>>(), [""; 0]);
}

/// A pattern is compiled when first used, which may be only for one student in a year.
#[test]
fn every_pattern_compiles() {
    let literal = regex::Regex::new(r##"(?s)regex!\(\s*(?:r"([^"]*)"|r#"(.*?)"#)"##).unwrap();
    let mut count = 0;
    for (file, source) in grader_sources() {
        for found in literal.captures_iter(&source) {
            let (_, [pattern]) = found.extract();
            assert!(regex::Regex::new(pattern).is_ok(), "{file}: {pattern}");
            count += 1;
        }
    }
    assert!(count > 50, "only {count} patterns were found");
}
