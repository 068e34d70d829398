//! Projects 3 and 4 of the Rust course.

use crate::class::totals;
use crate::handout::handout;
use crate::support::{Folder, contents};

#[test]
fn they_have_pintos_tests_and_a_course_chooses_whether_vm_counts_in_the_last() {
    let course = Folder::checkout();
    let count = |project| {
        course
            .adzuki(&format!("list --project {project}"))
            .exits(0)
            .never_says("warning")
            .stdout
            .lines()
            .count()
    };
    assert_eq!([count("vm"), count("filesys")], [113, 125]);
    course.replace("Cargo.toml", "vm-in-filesys = false", "vm-in-filesys = true");
    assert_eq!(count("filesys"), 159);
}

#[test]
fn a_test_can_only_come_after_one_that_is_there() {
    let course = Folder::checkout();
    course.replace(
        "expected/filesys/extended/dir-open-persistence.ck",
        "@after dir-open",
        "@after dir-opn",
    );
    course
        .adzuki("list --project filesys")
        .exits(2)
        .says("dir-open-persistence.ck:2: `dir-opn` is not a test");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn logs_are_the_same_under_load_and_count_paging_and_disk_work() {
    let course = Folder::checkout();
    let check = "check --project vm page-parallel page-merge-mm mmap-exit --format html";
    course.adzuki(check).exits(0);
    course.adzuki(&format!("{check} -j 3 --out again")).exits(0);
    assert_eq!(
        contents(&course.path("again/tests")),
        contents(&course.path("target/vm/grade/tests"))
    );
    let report = course.json("again/report.json");
    let test =
        report["tests"].as_array().unwrap().iter().find(|test| test["name"] == "page-parallel");
    let counts = &test.unwrap()["statistics"];
    assert!(
        counts["evictions"].as_u64() > Some(1000) && counts["swap_reads"].as_u64() > Some(8000),
        "{counts}"
    );
    assert!(course.read("again/report.html").contains("<h2>Paging and disks</h2>"));

    course.adzuki("run --project vm page-linear --trace").exits(0);
    let page = course.read("target/vm/trace/page-linear.html");
    for column in ["fault", "evict", "read", "write"] {
        assert!(page.contains(&format!("<path class=\"{column}\" d=\"M")), "{column}");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn persistence_is_judged_from_a_second_boot_in_both_emulators() {
    let course = Folder::checkout();
    for simulator in ["qemu", "bochs"] {
        course
            .adzuki(&format!(
                "check --project filesys --sim {simulator} 'dir-rm-cwd*' grow-seq-sm-persistence"
            ))
            .exits(0);
    }
    // What the second boot may find depends on the kernel's choice in the first.
    let log = "target/filesys/grade/tests/filesys/extended/dir-rm-cwd-persistence.output";
    course.adzuki(&format!("verify --project filesys {log}")).exits(0);
    course.replace(log, "remove successful", "remove failed");
    course.adzuki(&format!("verify --project filesys {log}")).exits(1).says("- (tar) /a/");

    course.replace("kernel/src/filesys/cache.rs", "block::write(DISK, self.sector, bytes);", "let mut bytes = *bytes; bytes[511] ^= u8::from(self.sector == 9 && machine::clock::ticks() < 1000); block::write(DISK, self.sector, &bytes);");
    let checked = course.adzuki("check --project filesys 'dir-mkdir*'");
    checked
        .exits(1)
        .says("pass tests/filesys/extended/dir-mkdir\n")
        .says("- (tar) /dir-mkdir: a whole program");
    course.replace("expected/filesys/extended/dir-mkdir.ck", "chdir", "enter");
    course
        .adzuki("check --project filesys dir-mkdir-persistence")
        .exits(1)
        .says("dir-mkdir has failed, so the disk");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn grade_builds_each_project_with_its_own_features() {
    let course = Folder::checkout();
    course.submit("in/first", "kernel/src");
    course.submit("in/second", "staff/second-kernel/src");
    course
        .adzuki(
            "grade in/first in/second --project filesys --only dir-mkdir-persistence --out four",
        )
        .exits(0);
    assert_eq!(totals(&course, "four"), ["first 100.0", "second 100.0"]);
    course.replace("Cargo.toml", "vm-in-filesys = false", "vm-in-filesys = true");
    course
        .adzuki("grade in/first in/second --project filesys --only mmap-exit,grow-tell --out both")
        .exits(0);
    assert_eq!(totals(&course, "both"), ["first 100.0", "second 100.0"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_the_reference_passes_every_stock_test_under_bochs() {
    let course = Folder::checkout();
    course.replace("Cargo.toml", "vm-in-filesys = false", "vm-in-filesys = true");
    course
        .adzuki("check --project filesys --bochs")
        .exits(0)
        .says("Score: 110.0% of 110.0%")
        .never_says("warning");
    course.adzuki("check --project userprog --bochs multi-oom").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_the_starter_builds_and_fails_every_test_without_hanging() {
    for project in ["vm", "filesys"] {
        let checked = handout().adzuki(&format!("check --project {project} --suite all"));
        checked.exits(1).says("Score: 0.0%").never_says("warning").never_says("TIMEOUT");
    }
}
