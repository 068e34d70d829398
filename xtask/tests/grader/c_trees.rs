//! C Pintos trees, by way of the small one in `tests/c-tree`.

use crate::debugging::debug;
use crate::support::{Folder, contents, copy, repository, run};

pub const VERDICTS: &str = "pass tests/threads/greet\npass tests/threads/count\n\
                        FAIL tests/threads/wrong\nFAIL tests/threads/hang\n2 of 4 tests failed.\n";

pub fn tree() -> Folder {
    let tree = Folder::empty();
    copy(&repository().join("xtask/tests/c-tree"), &tree.root);
    tree
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_tree_is_graded_by_its_own_rules_and_left_untouched() {
    let tree = tree();
    tree.write("src/threads/build/kernel.bin", "stale");
    let before = contents(&tree.path("src"));
    for emulator in ["--qemu", "--bochs"] {
        let checked = tree.adzuki(&format!("check {emulator} --explain-all"));
        checked.exits(1).says(VERDICTS).says("Score: 25.0%").says("- (wrong) right\n");
        checked
            .says("Added the compiler flags `-fno-pie -fno-pic`")
            .says("Added the compiler flags `-fcommon`");
        checked
            .says("endless loop with interrupts off")
            .says("\"main\" was running.\n      spin_forever at threads/init.c:");
    }
    tree.adzuki("verify target/grade/tests/threads/count.output").exits(0);
    tree.replace("target/grade/tests/threads/count.output", "42", "41");
    tree.adzuki("verify target/grade/tests/threads/count.output").exits(1).says("not six sevens");
    assert!(contents(&tree.path("src")) == before);

    for folder in ["src", "src/threads"] {
        run(tree.grader("list count").current_dir(tree.path(folder)))
            .exits(0)
            .says("3 in Rubric.good")
            .says("-mlfqs");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn edits_added_tests_windows_line_ends_and_the_old_disk_layout_all_count() {
    let tree = tree();
    tree.adzuki("run wrong").exits(1).says("(other) wrong");
    tree.write("src/threads/loader.h", "#define LOADER_ARG_CNT 378\n");
    tree.replace("src/tests/threads/Make.tests", "wrong hang", "added");
    tree.write(
        "src/tests/threads/added.ck",
        tree.read("src/tests/threads/wrong.ck").replace("(wrong) right", "(other) wrong"),
    );
    for name in ["src/Make.config", "src/tests/threads/Make.tests", "src/tests/threads/count.ck"] {
        tree.write(name, tree.read(name).replace('\n', "\r\n"));
    }
    tree.adzuki("check").exits(0).says("pass tests/threads/added\nAll 3 tests passed.");
    let grade = tree.read("target/grade/grade");
    assert!(
        grade.contains("test tests/threads/added doesn't count")
            && grade.contains("hang not tested")
    );

    tree.append("src/threads/init.c", "not C");
    tree.adzuki("check").exits(1).says("init.c:").says("did not compile");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_checker_that_hangs_or_dies_gives_no_verdict() {
    let tree = tree();
    tree.write("src/tests/threads/count.ck", "1 while 1;");
    tree.adzuki("check count --timeout 2").exits(2).says("count.ck did not finish");
    tree.write("src/tests/threads/count.ck", "die 'oops';");
    tree.adzuki("check count").exits(2).says("count.ck gave no verdict").says("oops");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_prints_nothing_gets_a_cause_and_a_fix() {
    let tree = tree();
    tree.replace("src/threads/start.S", "start:  cli", "start:  cli\n1: jmp 1b");
    tree.adzuki("check greet").exits(1).says("never reached its first printf").says("kernel.lds.S");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn gdb_attaches_with_symbols() {
    let (gdb, grader) = debug(&tree(), "run greet --gdb", &["break print", "continue", "bt"]);
    gdb.says("Pintos booting").says("kernel_main");
    assert!(grader.ends_with("pass tests/threads/greet\n"), "{grader}");
}

#[test]
fn what_is_not_supported_says_so() {
    let tree = tree();
    tree.adzuki("handout out").exits(2).says("not supported in a C Pintos tree");
    tree.adzuki("stress").exits(2).says("not supported in this tree");
    tree.adzuki("run greet --trace").exits(2).says("not supported");
}
