//! What a C student is told of warnings, failed builds, leaks and races.

use crate::c_projects::tree;
use crate::support::{Folder, copy, repository};

const PANIC: &str = "check --project filesys panic";

/// Has the test `panic` run `code` first, and then panic with `words`.
fn plant_in_panic(tree: &Folder, code: &str, words: &str) {
    tree.replace("threads/init.c", "    give_up ();", &format!("    {{ {code} give_up (); }}"));
    tree.replace("threads/init.c", "give_up(): no", words);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn warnings_are_shown_from_a_cached_build_counted_and_repeated_beside_a_failure() {
    let tree = tree("stanford");
    tree.append("Make.config", "CFLAGS += -Wall -Werror=unused-variable\n");
    plant_in_panic(&tree, "int spare;", "give_up(): no");
    tree.append("threads/thread.c", "static int elsewhere;\n");
    for _ in 0..2 {
        let checked = tree.adzuki(&format!("{PANIC} --format html"));
        checked.exits(1).says("\nthreads/thread.c:17: warning: 'elsewhere' defined but not used");
        checked
            .says("has warned about those files:\n    threads/init.c:")
            .never_says("    threads/thread.c");
        assert_eq!(tree.json("target/filesys/grade/report.json")["warnings"], 2);
        assert!(tree.read("target/filesys/grade/report.html").contains("Compiler warnings: 2."));
    }
    tree.replace("threads/init.c", "int spare;", "");
    tree.adzuki(PANIC).exits(1).never_says("spare").says("elsewhere");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_rust_kernels_warnings_are_counted_and_repeated_too() {
    let course = Folder::checkout();
    course.plant_in_sleep("let spare = 1; panic!();");
    course
        .adzuki("check alarm-zero")
        .exits(1)
        .says("has warned about those files:\n    kernel/src/timer.rs:");
    assert_eq!(course.json("target/grade/report.json")["warnings"], 1);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_failed_link_names_the_file_to_list_or_the_largest_symbols() {
    let tree = tree("stanford");
    tree.write("threads/extra.c", "int\nextra (void)\n{\n  return 1;\n}\n");
    tree.append("threads/thread.c", "int extra (void); int use (void) { return extra (); }\n");
    let checked = tree.adzuki("check");
    checked
        .exits(1)
        .says("\nthreads/thread.c:17: undefined reference")
        .says("threads_SRC += threads/extra.c");
    checked.never_says("target/pintos").never_says("../../threads");

    tree.append("threads/thread.c", "int extra (void) { return 0; } char table[600000] = { 1 };\n");
    tree.wrap("ld", "case \"$*\" in *kernel.o*) echo 'ld: Kernel image is too big.'; exit 1; esac");
    tree.adzuki("check").exits(1).says("600000 bytes  table in threads/thread.c");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_lack_of_memory_is_traced_to_the_lines_that_hold_it() {
    let tree = tree("stanford");
    copy(&repository().join("xtask/tests/c-disk-trees/allocators"), &tree.root);
    tree.append("filesys/Make.vars", "MORE_SOURCES = threads/palloc.c threads/malloc.c\n");
    tree.replace(
        "threads/init.c",
        "enum role",
        "#include \"threads/malloc.h\"\n#include \"threads/palloc.h\"\nenum role",
    );
    let rounds = "for (volatile int round = 0; round < 9; round++) {\npalloc_get_page (0);\nfree (malloc (8));\ncalloc (5, 8);\n}";
    plant_in_panic(&tree, rounds, "palloc_get(): out of pages");
    let line =
        |code| 1 + tree.read("threads/init.c").lines().position(|line| line == code).unwrap();
    let checked = tree.adzuki(PANIC);
    checked.exits(1).says(&format!(
        "9 pages     36864 bytes  from run at threads/init.c:{}\n",
        line("palloc_get_page (0);")
    ));
    checked.says(&format!(
        "9 blocks      360 bytes  from run at threads/init.c:{}\n",
        line("calloc (5, 8);")
    ));
    assert_eq!(checked.text.matches(" bytes  from ").count(), 2);
    assert!(!tree.read("target/filesys/grade/tests/disk/panic.output").contains("held"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_overwritten_thread_is_told_from_a_bad_pointer_and_a_large_record_is_named() {
    let tree = tree("stanford");
    let record = "struct thread { int tid, status; char name[16]; void *stack; int spare; unsigned magic; void *files[700]; } *first;\n";
    tree.append("threads/thread.c", record);
    plant_in_panic(&tree, "/* Here. */", "give_up(): assertion `is_thread (t)' failed.");
    tree.adzuki(PANIC).exits(1).says("null").never_says("overflow").never_says("struct thread");

    tree.replace(
        "threads/init.c",
        "/* Here. */",
        "((volatile uint32_t *) (BASE + 0xe000))[8] = 0;",
    );
    tree.adzuki(PANIC)
        .exits(1)
        .says("usually a stack overflow")
        .says("takes 2836 bytes")
        .says("`files`, with 2800");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_name_that_is_too_long_for_the_disk_is_said_to_be() {
    let tree = tree("stanford");
    plant_in_panic(&tree, "", "fsutil_extract(): fifteen-letters: create failed");
    tree.adzuki(PANIC).exits(1).says("its name has 15 characters").says("Pintos allows 14");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_failure_that_other_timings_avoid_is_said_to_depend_on_them() {
    let tree = tree("stanford");
    tree.adzuki(PANIC).exits(1).never_says("timing");
    tree.replace("threads/init.c", "if (ticks != start)", "if (ticks == start)");
    let checked = tree.adzuki("check race");
    let (_, seeds) =
        checked.exits(1).stdout.split_once("depends on timing: it passes with `--seed` ").unwrap();
    tree.adzuki(&format!("run race --seed {}", &seeds[..1])).exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_fault_before_there_are_handlers_gets_its_line() {
    let tree = tree("stanford");
    tree.replace(
        "threads/init.c",
        "  intr_init ();",
        "  if (*word)\n    *(volatile int *) 0x40000000 = 0;\n  intr_init ();",
    );
    let line = 1 + tree
        .read("threads/init.c")
        .lines()
        .position(|line| line.contains("0x40000000"))
        .unwrap();
    let place = format!("null or wild pointer.\n      kernel_main at threads/init.c:{line}\n");
    tree.adzuki("check wait").exits(1).says("triple fault").says(&place);
}
