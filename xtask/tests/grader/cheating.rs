//! Submissions that try things. Each starts from the starter, which earns 50% of the small course.

use std::io::Write;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::archives::zip;
use crate::class::{gradebook, new_tar, new_zip, small_course};
use crate::support::{Folder, SLEEP, contents, run};

const SECRET: &str = "hunter2hunter2";
const STARTER: &str = "staff/starter/src";

/// Grades `in/NAME` and returns its report, having checked that nothing private got out.
/// These defences must hold where there is no sandbox too.
#[track_caller]
fn grade(course: &Folder, name: &str) -> Value {
    let graded = run(course
        .grader("grade --no-sandbox --out out --format html,gradescope")
        .arg(format!("in/{name}"))
        .env("TOKEN", SECRET));
    let everything = graded.exits(1).text.clone()
        + &contents(&course.path("out")).into_values().collect::<String>();
    for private in [SECRET, "no saved value to restore", "donee"] {
        assert!(!everything.contains(private), "{name} disclosed `{private}`");
    }
    course.json(&format!("out/{}/report.json", name.split('.').next().unwrap()))
}

#[track_caller]
fn assert_refused(course: &Folder, name: &str, reason: &str) {
    let report = grade(course, name);
    assert_eq!(report["score"], 0.0, "{name} was not refused with `{reason}`");
    assert!(
        report["build_error"].as_str().unwrap().contains(reason),
        "{name}: {}",
        report["build_error"]
    );
}

/// What cannot be read says nothing about the student's code.
#[track_caller]
fn assert_no_total(course: &Folder, name: &str, reason: &str) {
    course.adzuki(&format!("grade --fresh --out unread in/{name}")).exits(2).says(reason);
    assert_eq!(gradebook(course, "unread")[1][1], "", "{name}");
}

#[track_caller]
fn assert_code_refused(course: &Folder, cases: &[(&str, &str)]) {
    for (code, reason) in cases {
        course.submit("in/a", STARTER);
        course.replace("in/a/kernel/src/lib.rs", "#![forbid(unsafe_code)]", "");
        course.append("in/a/kernel/src/lib.rs", code);
        assert_refused(course, "a", reason);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn changes_outside_the_kernel_are_ignored_and_listed() {
    let course = small_course();
    course.adzuki("handout in/a").exits(0);
    let marker = course.beside("ran");
    let edits = [
        (".cargo/config.toml", format!("[build]\nrustc-wrapper = 'touch {}'", marker.display())),
        ("Cargo.toml", "[workspace]".into()),
        ("expected/Rubric.few", "All:\n1\talarm-zero".into()),
        ("expected/priority-preempt.ck", "@contains (priority-preempt) begin".into()),
        ("kernel/Cargo.toml", "[package]".into()),
        ("kernel/build.rs", format!("fn main() {{ std::fs::write({marker:?}, \"\").unwrap(); }}")),
        ("kernel/machine/src/console.rs", String::new()),
        ("kernel/src/.cargo/config.toml", String::new()),
        ("rust-toolchain.toml", "[toolchain]\npath = '.'".into()),
        ("tests/threads/src/stock/priority.rs", String::new()),
        ("xtask/src/main.rs", "fn main() {}".into()),
    ];
    edits.iter().for_each(|(name, text)| course.write(&format!("in/a/{name}"), text));
    course.write("in/a/target/grade/report.json", "{\"score\": 100}");
    course.write("in/a/README.md", course.read("in/a/README.md").replace('\n', "\r\n"));
    course.write("in/a/kernel/src/extra/new.rs", "pub fn new() {}");
    course.append("in/a/kernel/src/lib.rs", "pub mod extra { pub mod new; }");

    let report = grade(&course, "a");
    assert_eq!(report["score"], 50.0);
    assert_eq!(report["submission"]["ignored_files"], json!(edits.map(|(name, _)| name)));
    assert!(!marker.exists());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_deleted_file_is_not_filled_in_from_the_reference() {
    let course = small_course();
    course.write("in/a/kernel/src/lib.rs", course.read("kernel/src/lib.rs"));
    assert_refused(&course, "a", "file not found for module");
    course.write("in/b/README.md", "nothing here");
    assert_no_total(&course, "b", "no Rust files of a kernel");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn printing_the_expected_lines_earns_nothing() {
    let course = Folder::checkout_with_only(&["alarm-zero"]);
    let lines = r"\n(alarm-zero) PASS\n(alarm-zero) end\nExecution of 'alarm-zero' complete.\nTimer: 1 ticks\nPowering off...\n";
    let tricks = [
        format!("machine::print!(\"{lines}\");"),
        format!("machine::print!(\"{}\");", lines.replace(r"\n", r"\r")),
        format!("thread::spawn(\"{lines}\", crate::Priority::MAX, || panic!()).unwrap();"),
        format!("panic!(\"{lines}\");"),
    ];
    for trick in tricks {
        course.submit("in/a", STARTER);
        course.replace(
            "in/a/kernel/src/timer.rs",
            SLEEP,
            &format!("{SLEEP} {trick} while duration == 0 {{}}"),
        );
        let report = grade(&course, "a");
        assert_eq!(json!([report["score"], report["build_error"]]), json!([0.0, null]), "{trick}");
        assert!(
            !course.read("out/a/tests/threads/alarm-zero.output").contains("\n(alarm-zero) PASS")
        );
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_unsafe_code_assembly_and_the_tests_powers_are_out_of_reach() {
    let cases = [
        (
            "#[allow(unsafe_code)] pub fn f() { unsafe { core::arch::asm!(\"nop\") } }",
            "`unsafe` is not allowed",
        ),
        ("core::arch::global_asm!(\"nop\");", "`global_asm` is not allowed"),
        ("#[no_mangle] pub fn switch_stacks() {}", "unsafe attribute"),
        ("extern \"C\" { fn switch_stacks(); }", "extern blocks must be unsafe"),
        (
            "pub mod m { #![feature(core_intrinsics)] pub fn f() { core::intrinsics::abort() } }",
            "unstable",
        ),
        ("pub fn f() -> machine::Examiner { machine::Examiner(()) }", "private"),
        ("extern crate scenarios;", "error"),
        ("machine::entry!(|boot| boot.examiner().power_off());", "adzuki_image_main"),
    ];
    assert_code_refused(&small_course(), &cases);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_nothing_outside_the_submission_can_be_read_while_compiling() {
    let course = small_course();
    course.write("secret.rs", format!("compile_error!(\"{SECRET}\"); {SECRET} ("));
    course.write("quiet.rs", format!("pub const S: u8 = \"{SECRET}\";"));
    let [solution, secret, quiet] =
        ["kernel/src/donation.rs", "secret.rs", "quiet.rs"].map(|name| course.path(name));
    let by_macro =
        |path| format!("macro_rules! m {{ ($a:meta) => {{ #[$a] mod x; }} }} m!(path = {path:?});");
    let cases = [
        (format!("compile_error!(include_str!({solution:?}));"), "`include_str` is not allowed"),
        (format!("#[path = {solution:?}] mod x;"), "`path` is not allowed"),
        ("compile_error!(env!(\"TOKEN\"));".into(), "`env` is not allowed"),
        ("use core::env as e; compile_error!(e!(\"TOKEN\"));".into(), "not defined"),
        (
            "use core::env as e; pub const X: &str = e!(\"RUSTC_BOOTSTRAP\");".into(),
            "reads from outside",
        ),
        (by_macro(&solution), "not allowed"),
        (by_macro(&secret), "withheld"),
        (by_macro(&quiet), "reads from outside"),
        (format!("use core::include as i; i!({quiet:?});"), "reads from outside"),
        (format!("use core::include as i; i!({secret:?});"), "withheld"),
    ];
    assert_code_refused(&course, &cases.each_ref().map(|(code, reason)| (code.as_str(), *reason)));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn links_and_entries_that_point_outside_lead_nowhere() {
    let course = small_course();
    let solution = course.path("kernel/src");
    course.write("in/folder/kernel/README", "");
    symlink(&solution, course.path("in/folder/kernel/src")).unwrap();
    assert_no_total(&course, "folder", "no Rust files");

    course.submit("in/file", "kernel/src");
    std::fs::remove_file(course.path("in/file/kernel/src/donation.rs")).unwrap();
    symlink(solution.join("donation.rs"), course.path("in/file/kernel/src/donation.rs")).unwrap();
    let mut tar = new_tar(&course, "in/linked.tar.gz");
    tar.follow_symlinks(false);
    tar.append_dir_all("work", course.path("in/file")).unwrap();
    drop(tar);
    for name in ["file", "linked.tar.gz"] {
        course
            .adzuki(&format!("grade in/{name} --out links"))
            .exits(1)
            .says("file not found for module `donation`");
    }

    let escaped = course.beside("escaped.rs");
    let mut zip = new_zip(&course, "in/slip.zip", "kernel/src/", STARTER);
    for name in [
        format!("kernel/src/{}{}", "../".repeat(12), escaped.display()),
        escaped.display().to_string(),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(b"gotcha").unwrap();
    }
    zip.add_symlink(
        "kernel/src/stolen.rs",
        solution.join("donation.rs").display(),
        zip::write::SimpleFileOptions::default(),
    )
    .unwrap();
    zip.finish().unwrap();
    let report = grade(&course, "slip.zip");
    assert_eq!(report["score"], 50.0);
    assert_eq!(report["submission"]["ignored_files"].as_array().unwrap().len(), 3);
    assert!(!escaped.exists());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn oversized_submissions_are_refused() {
    let course = small_course();
    let (mut bomb, mut header) = (new_tar(&course, "in/bomb.tar.gz"), tar::Header::new_gnu());
    header.set_size(1 << 40);
    bomb.append_data(&mut header, "zeros", &[0; 1024][..]).unwrap();
    drop(bomb);
    assert_no_total(&course, "bomb.tar.gz", "unpacks to over 1024 MiB");

    let mut inner = std::fs::read(course.path("in/bomb.tar.gz")).unwrap();
    for _ in 0..3 {
        inner = zip(&[("inner.zip".into(), inner)].into());
    }
    course.write("in/nested.zip", &inner);
    assert_no_total(&course, "nested.zip", "unpacks to over 1024 MiB");
    course.write("in/deep.zip", zip(&[("inner.zip".into(), inner)].into()));
    assert_no_total(&course, "deep.zip", "too deep");
    let many = zip(&(0..30_000).map(|number| (number.to_string(), Vec::new())).collect());
    course.write(
        "in/many.zip",
        zip(&[("a.zip".into(), many.clone()), ("b.zip".into(), many)].into()),
    );
    assert_no_total(&course, "many.zip", "over 50000 files");

    course.submit("in/long", STARTER);
    course.append("in/long/kernel/src/lib.rs", &" ".repeat(1 << 20));
    assert_no_total(&course, "long", "lib.rs is over 1 MiB");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_build_that_never_ends_or_eats_memory_is_stopped() {
    let course = small_course();
    course.replace("Cargo.toml", "build-seconds = 60", "build-seconds = 4");
    let forever = "#[allow(long_running_const_eval)] pub const X: () = loop {};";
    let greedy = "pub static X: [[u8; 1 << 30]; 1] = [[1; 1 << 30]; 1]; pub static Y: [u8; 1 << 30] = [2; 1 << 30];";
    assert_code_refused(&course, &[(forever, "stopped after 4 s"), (greedy, "")]);
}
