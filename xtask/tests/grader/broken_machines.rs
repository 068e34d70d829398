//! Trouble with the machine gives no verdict, and leaves nothing for the next run to believe.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Command;

use crate::c_trees::tree;
use crate::class::{small_course, totals};
use crate::support::{ADZUKI, Folder, Ran, run};

/// Makes the course's own folder a toolchain, whose rustc runs `script` before each of our passes.
/// Its libraries get a cache of their own, so that other tests never meet them.
pub fn wrap_rustc(course: &Folder, script: &str) {
    let has_source = |rustc: PathBuf| {
        let sysroot = run(Command::new(rustc).args(["--print", "sysroot"])).stdout;
        Some(PathBuf::from(sysroot.trim()))
            .filter(|root| root.join("lib/rustlib/src/rust/library").exists())
    };
    let sysroot = which::which_all("rustc").unwrap().find_map(has_source).unwrap();
    if !course.path("lib").exists() {
        course.forget_build();
        fs::create_dir_all(course.path("lib/rustlib/etc")).unwrap();
        fs::create_dir_all(course.path("bin")).unwrap();
        symlink(sysroot.join("lib/rustlib/src"), course.path("lib/rustlib/src")).unwrap();
        symlink(sysroot.join("bin/cargo"), course.path("bin/cargo")).unwrap();
    }
    let (rustc, home) = (sysroot.join("bin/rustc"), course.root.display());
    let ours = format!("home='{home}'; case \"$*\" in *--out-dir=..*) {script};; esac");
    course.stand_in("rustc", &format!("{ours}\nexec '{}' \"$@\"", rustc.display()));
}

fn limited(course: &Folder, limit: &str, arguments: &str) -> Ran {
    run(course.command("sh").args([
        "-c",
        &format!("ulimit {limit}; exec \"$0\" {arguments}"),
        ADZUKI,
    ]))
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_compiler_that_fails_in_any_words_gives_no_grade_and_the_next_run_gives_one() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    let failures = [
        "echo 'error: only metadata stub found' >&2; exit 1",
        "printf 'error[E0308]: mismatched types\\n --> kernel/src/lib.rs:1:1\\n' >&2; exit 1",
        "kill -ABRT $$",
        "kill -XCPU $$",
    ];
    for failure in failures {
        wrap_rustc(&course, failure);
        course.adzuki("grade in/a --out out").exits(2).says("so does that of a known-good kernel");
        assert_eq!(totals(&course, "out"), ["a "]);
        assert!(!course.path("out/a/report.json").exists());
    }
    course.adzuki("check").exits(2).never_says("Score");

    // A failure that passes, as when memory is short for a moment, costs nothing.
    wrap_rustc(&course, "[ -e \"$home/once\" ] || { : > \"$home/once\"; kill -ABRT $$; }");
    course.adzuki("grade in/a --out out --no-sandbox").exits(0).never_says("unchanged");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_limit_lower_than_ours_is_not_taken_for_ours() {
    let course = small_course();
    // This stands for a kernel that needs more memory than the small control does.
    wrap_rustc(&course, "[ -e kernel/src/timer.rs ] && kill -ABRT $$");
    course.adzuki("check").exits(1).says("passed its limit");
    limited(&course, "-v 3500000", "check").exits(2).says("too little memory");

    wrap_rustc(&course, ":");
    for kib in [600_000, 800_000, 1_000_000] {
        let checked = limited(&course, &format!("-v {kib}"), "check");
        assert!(matches!(checked.code, Some(0 | 2)), "{}", checked.text);
    }
    course.plant_in_sleep("let _: u8 = \"text\";");
    limited(&course, "-v 3500000", "check").exits(1).says("mismatched types");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_mistake_in_the_staffs_glue_is_not_the_classs() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    course.replace("tests/image/src/lib.rs", "timer::sleep", "timer::nap");
    course.adzuki("grade in/a --out out").exits(2).says("own starter does not build");
    assert_eq!(totals(&course, "out"), ["a "]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_emulator_that_runs_no_kernel_fails_none() {
    let (course, tree) = (Folder::checkout(), tree());
    let dies_after_the_banner = "echo 'Pintos booting with 4,096 kB RAM...' > serial; exit 0";
    for (folder, test) in [(&course, "alarm-zero"), (&tree, "greet")] {
        for script in ["exit 0", dies_after_the_banner] {
            folder.stand_in("qemu-system-i386", script);
            folder.adzuki(&format!("check {test}")).exits(2).never_says("FAIL");
        }
        // This one runs the boot sector that picks its settings, and nothing else.
        let faults = "echo 'exception with no resolution'; exit 1";
        folder.wrap(
            "bochs",
            &format!("[ -e disk ] && ! cmp -s -i 512:0 -n 512 disk /dev/zero && {{ {faults}; }}"),
        );
        folder.adzuki(&format!("check {test} --bochs")).exits(2).never_says("FAIL");
        assert!(!folder.path("target/grade/report.json").exists());
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn c_tools_that_fail_or_make_code_that_cannot_boot_give_no_verdict() {
    let tree = tree();
    tree.wrap("gcc", "case \"$*\" in *.S*) echo 'start.S:1: Error: no' >&2; exit 1;; esac");
    tree.adzuki("check").exits(2).says("so does that of a known-good kernel");

    tree.wrap("gcc", "case \"$*\" in *init.c*) echo 'gcc: fatal error: Killed signal terminated program cc1' >&2; exit 1;; esac");
    tree.adzuki("check").exits(2).says("missing or died");

    tree.write(
        "bad.h",
        "#ifndef __ASSEMBLER__\n#define volatile volatile (\"ud2\"); __asm__\n#endif\n",
    );
    let include = format!("-include '{}'", tree.path("bad.h").display());
    tree.wrap("gcc", &format!("case \"$*\" in *con*.c*) set -- \"$@\" {include};; esac"));
    tree.adzuki("check greet").exits(2).says("so does a known-good kernel");
    assert!(!tree.path("target/grade/report.json").exists());
}
