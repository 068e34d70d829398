//! The ways that students pack their work. None of them may cost a mark.

use zip::CompressionMethod;

use crate::archives::*;
use crate::class::{cell, small_course, totals};
use crate::support::{Folder, contents, run};

const KERNEL: &str = "kernel/src/";

/// Grades the files together. Each must yield the reference kernel, with its words in the note.
#[track_caller]
fn assert_solved(course: &Folder, cases: &[(&str, Vec<u8>, &str)]) {
    cases.iter().for_each(|(name, bytes, _)| course.write(&format!("in/{name}"), bytes));
    let paths = cases.iter().map(|(name, ..)| format!("in/{name}"));
    run(course.grader("grade --out out").args(paths)).exits(0);
    for (name, _, words) in cases {
        let name = name.split(['.', '/']).next().unwrap();
        assert_eq!(cell(course, "out", name, "total"), "100.0", "{name}");
        let note = cell(course, "out", name, "note");
        assert!(note.contains(words), "{name}: {note}");
        let graded = contents(&course.path(&format!("out/graded-sources/{name}")));
        assert!(graded.keys().eq(solved(KERNEL).keys()), "{name}: {:?}", graded.keys());
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn every_common_format_is_opened_whatever_its_name() {
    let (course, files) = (Folder::checkout_with_only(&["priority-preempt"]), solved(KERNEL));
    course.submit("repository", "kernel/src");
    let script = "git init -q . && git add . && git -c user.name=A -c user.email=a@example.org \
                  commit -q -m Work && git bundle create ../made.bundle --all";
    run(course.command("sh").args(["-c", script]).current_dir(course.path("repository"))).exits(0);
    assert_solved(
        &course,
        &[
            ("deflate64.zip", zip_by_deflate64(&files), ""),
            ("method-bzip2.zip", zip_by(CompressionMethod::Bzip2, &files), ""),
            ("bzip2.tar.bz2", bzip2(&tar(&files)), ""),
            ("xz.txz", xz(&tar(&files)), ""),
            ("zstd.tar.zst", zstd(&tar(&files)), ""),
            ("seven.7z", seven_zip(&files), ""),
            ("git.bundle", std::fs::read(course.path("made.bundle")).unwrap(), ""),
            ("misnamed.zip", tar(&files), ""),
            (
                "nested.zip",
                zip(&one("a/b.tar.xz", xz(&tar(&one("c.7z", seven_zip(&files)))))),
                "c.7z",
            ),
        ],
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_kernel_is_found_by_what_it_holds() {
    let course = Folder::checkout_with_only(&["priority-preempt"]);
    let with = |extra: Files| zip(&all([solved(KERNEL), extra]));
    let untouched = starter(KERNEL);
    let mut changed = solved(KERNEL);
    changed.retain(|name, bytes| untouched.get(name) != Some(bytes));
    let fixed = course.read("kernel/src/fixed.rs");
    let utf16 =
        format!("\u{feff}{fixed}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let latin1 = [fixed.as_bytes(), b"// caf\xe9 cr\xe8me\n"].concat();
    let by_macro = "macro_rules! m { ($name:ident) => { mod $name; } } m!(fixed);";
    let by_macro = course.read("kernel/src/lib.rs").replace("mod fixed;", by_macro);
    let products = (0..60_000).map(|number| (format!("target/{number}"), Vec::new())).collect();
    let flat = solved("").into_iter().map(|(name, bytes)| (name.replace("sync/", ""), bytes));
    assert_solved(
        &course,
        &[
            (
                "beside.zip",
                zip(&all([untouched.clone(), solved("x/y/mine/")])),
                "passed over the untouched starter in kernel/src",
            ),
            ("cased.zip", zip(&solved("HW1/Kernel/SRC/")), "graded HW1/Kernel/SRC"),
            ("changed.zip", zip(&changed), "from the starter: priority.rs"),
            ("copied.zip", with(solved("backup/kernel/src/")), ""),
            ("flat.zip", zip(&flat.collect()), "graded the top folder"),
            ("latin.zip", with(one("kernel/src/fixed.rs", latin1)), "as windows-1252"),
            ("built.tar", tar(&all([solved(KERNEL), products])), ""),
            ("macro.zip", with(one("kernel/src/lib.rs", by_macro)), ""),
            ("unused.zip", with(one("kernel/src/old.rs", "unsafe {")), "changed files ignored: 1"),
            ("wide.zip", with(one("kernel/src/fixed.rs", utf16)), ""),
        ],
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn only_the_students_code_earns_a_zero() {
    let course = small_course();
    let (whole, packed) = (zip(&solved(KERNEL)), xz(&tar(&solved(KERNEL))));
    course.write("in/cut.zip", &whole[..whole.len() / 2]);
    course.write("in/cut-tar.tar.xz", &packed[..packed.len() - 200]);
    course.write("in/rar.rar", b"Rar!\x1a\x07\x01\x00");
    course.write(
        "in/hidden-work.zip",
        zip(&all([starter(KERNEL), one("mine.rar", *b"Rar!\x1a\x07\x00")])),
    );
    course.write("in/two.zip", zip(&all([solved("a/src/"), second("b/c/src/")])));
    std::fs::create_dir(course.path("in/empty")).unwrap();
    course.write("in/wrong.zip", zip(&all([solved(KERNEL), one("kernel/src/timer.rs", "fn")])));
    course.adzuki("handout in/prose").exits(0);
    course.append("in/prose/DESIGN.md", "My answer.");

    let graded = course.adzuki("grade in --out out");
    let (_, to_look_at) = graded.exits(2).stdout.split_once("Look at these rows:").unwrap();
    let cases = [
        ("cut", "", "cut short"),
        ("cut-tar", "", "cut short"),
        ("empty", "", "it is empty"),
        ("hidden-work", "", "cannot open mine.rar"),
        ("prose", "50.0", "unchanged starter"),
        ("rar", "", "ask for a zip"),
        ("two", "", "in a/src and b/c/src"),
        ("wrong", "0.0", "not built"),
    ];
    assert_eq!(totals(&course, "out"), cases.map(|(name, total, _)| format!("{name} {total}")));
    for (name, _, reason) in cases {
        let note = cell(&course, "out", name, "note");
        assert!(
            note.contains(reason) && to_look_at.contains(&format!("{name}: {note}")),
            "{name}: {note}"
        );
    }
    assert_eq!(cell(&course, "out", "prose", "note"), "unchanged starter");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn settings_that_cannot_be_meant_are_pointed_out() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    course.replace("expected/Grading", "100%", "90%");
    course.adzuki("grade in/a --out out").exits(0).says("add up to 90.0%");
    course.replace("Cargo.toml", "kernel/src/**/*.rs", "kernel/src/timers.rs");
    course.adzuki("grade in/a --out out").exits(2).says("Cargo.toml:14").says("matches no file");
    assert_eq!(totals(&course, "out"), ["a 90.0"]);
}
