//! The extended tests and traces of C kernels, by way of `tests/c-disk-trees/scheduler`.

use crate::c_projects;
use crate::support::{Folder, contents, copy, repository};

pub fn tree(dialect: &str) -> Folder {
    let tree = c_projects::tree(dialect);
    copy(&repository().join("xtask/tests/c-disk-trees/scheduler"), &tree.root);
    for test in ["alarm-own", "priority-donate-own", "mlfqs-own"] {
        tree.write(&format!("tests/threads/{test}.ck"), tree.read("tests/disk/wait.ck"));
    }
    tree
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_right_kernel_passes_them_all_in_each_dialect_and_is_left_untouched() {
    for dialect in ["stanford", "kaist"] {
        let tree = tree(dialect);
        let before = contents(&tree.path("threads"));
        tree.adzuki("check").exits(0).says("There are 45 more tests");
        tree.adzuki("check --suite all")
            .exits(0)
            .says("All 48 tests passed.")
            .says("Score: 100.0% of 100.0%");
        tree.adzuki("verify target/grade/tests/threads/priority-random.output").exits(0);
        assert!(contents(&tree.path("threads")) == before);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn they_run_on_real_disks_and_under_a_seed() {
    let tree = tree("stanford");
    for options in ["--bochs", "--real-disk", "--seed 5"] {
        tree.adzuki(&format!("check priority-donate-gap alarm-random {options}")).exits(0);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn each_kind_of_mistake_fails_its_test() {
    let mistakes = [
        ("threads/thread.c", "lock = lock->holder->wanted", "lock = 0", "priority-lock-boosted"),
        ("threads/thread.c", "  else\n    thread_give_way ();", "", "alarm-preempt"),
        ("threads/thread.c", "  palloc_free_page (running);", "", "thread-reap"),
        ("threads/thread.c", "  if (running)\n", "  if (0)\n", "mlfqs-inherit"),
        ("threads/thread.h", "int64_t due", "int due", "alarm-extremes"),
        (
            "threads/synch.c",
            "while (wake_one",
            "if (wake_one (condition)) while (0 && wake_one",
            "priority-broadcast",
        ),
        (
            "devices/timer.c",
            "  running->due = ticks + duration;",
            "  running->due = ticks + duration; intr_enable (); intr_disable (); running->due += 9 * (running->due <= ticks);",
            "race-sleep",
        ),
    ];
    let tree = tree("stanford");
    for (file, right, wrong, test) in mistakes {
        let before = tree.read(file);
        tree.replace(file, right, wrong);
        // This Makefile does not know which files include a header.
        tree.append("Make.config", "# again\n");
        tree.adzuki(&format!("check alarm-own {test}"))
            .exits(1)
            .says("pass tests/threads/alarm-own")
            .says("Rule: ");
        tree.write(file, before);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_counterexample_is_shrunk_and_can_be_drawn() {
    let tree = tree("stanford");
    tree.replace("threads/thread.c", "!thread_mlfqs && lock &&", "0 &&");
    let checked = tree.adzuki("check priority-random");
    checked.exits(1).says("and so does this part of it").says("- Expected next:").never_says("T4,");
    let rerun = checked.stdout.split_once("Rerun: adzuki ").unwrap().1.lines().next().unwrap();
    tree.adzuki(&format!("{rerun} --trace")).exits(1).says("- Expected next:");
    assert!(tree.read("target/trace/priority-random.html").contains("acquire"));

    tree.adzuki("run priority-donate-own --trace").exits(0).never_says("[trace]");
    let page = tree.read("target/trace/priority-donate-own.html");
    assert!(
        page.contains("borrower") && page.contains("acquire shared") && page.contains("sleep 2"),
        "{page}"
    );
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_changed_interface_gets_the_stock_suite_and_a_reason() {
    let tree = tree("stanford");
    tree.replace("threads/thread.h", "void thread_set_nice (int nice);", "");
    tree.adzuki("check --suite all")
        .exits(0)
        .says("does not declare `thread_set_nice`")
        .says("All 3 tests passed.");
    tree.adzuki("run alarm-own --trace").exits(2).says("does not declare");
}
