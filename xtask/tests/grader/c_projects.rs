//! The later projects of C trees, by way of the small ones in `tests/c-disk-trees`.

use crate::support::{Folder, contents, copy, repository, run};

const VERDICTS: &str = "pass tests/disk/store\npass tests/disk/count\nFAIL tests/disk/hang\n\
                        FAIL tests/disk/panic\npass tests/disk/store-persistence\n";

pub fn tree(dialect: &str) -> Folder {
    let (tree, tests) = (Folder::empty(), repository().join("xtask/tests"));
    for part in ["common", dialect] {
        copy(&tests.join("c-disk-trees").join(part), &tree.root);
    }
    copy(&tests.join("c-tree/src/tests/tests.pm"), &tree.path("tests/tests.pm"));
    tree
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn each_dialects_disks_work_and_repeat() {
    for dialect in ["stanford", "old", "kaist"] {
        let tree = tree(dialect);
        let checked = run(tree.grader("check --explain-all").current_dir(tree.path("filesys")));
        checked.exits(1).says(VERDICTS).says("Score: 60.0%").says("Adzuki's controller");
        checked
            .says("endless loop with interrupts on")
            .says("Rerun: adzuki run hang --project filesys");
        checked.says("\"main\" was running.\n      spin_forever at threads/init.c:");
        if dialect != "kaist" {
            checked
                .says("\"main\" panicked.\n      give_up at threads/init.c:")
                .says("      kernel_main at");
        }
        tree.adzuki("check --project filesys --out again").exits(1);
        assert_eq!(
            contents(&tree.path("again")),
            contents(&tree.path("target/filesys/grade")),
            "{dialect}"
        );
        assert_eq!(tree.read("again/tests/disk/store.tar"), "from the host\n");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn real_disks_can_be_asked_for_and_an_unusual_driver_gets_them() {
    let tree = tree("stanford");
    // A real disk may answer before the thread blocks.
    tree.replace("threads/init.c", "has_blocked ? ", "1 ? ");
    let check = |flags: &str| tree.adzuki(&format!("check --project filesys 'store*' {flags}"));
    check("--real-disk").exits(0).says("The disks are QEMU's own");
    check("--bochs").exits(0).never_says("controller");

    tree.replace("devices/ide.c", "0x30 : 0x20", "0x30 : 0xc4");
    check("").exits(0);
    assert!(
        tree.read("target/filesys/grade/tests/disk/store.output").contains("so it gets QEMU's own")
    );
    tree.append("devices/ide.c", "void settle (void) { __asm__ (\"nop\"); }");
    check("").exits(0).says("The disk driver is not one");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_second_boot_is_judged_with_the_first() {
    let tree = tree("stanford");
    tree.adzuki("run store-persistence --project filesys")
        .exits(0)
        .says("Executing 'store':")
        .says("Executing 'fetch  it':");
    tree.adzuki("check 'store*' --project filesys --out saved").exits(0);
    tree.adzuki("verify saved --project filesys").exits(0);
    tree.write("saved/tests/disk/store.tar", "other");
    tree.adzuki("verify saved --project filesys")
        .exits(1)
        .says("The contents are wrong. The file note differs.");

    tree.replace(
        "threads/init.c",
        "use_disk (FILESYS, 0, file, 1)",
        "use_disk (FILESYS, 1, file, 1)",
    );
    tree.adzuki("check 'store*' --project filesys")
        .exits(1)
        .says("pass tests/disk/store\nFAIL tests/disk/store-persistence");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_seed_finds_a_race_and_so_may_the_trees_own_simulator() {
    let tree = tree("stanford");
    tree.adzuki("check")
        .exits(0)
        .says("This is the threads project")
        .says("the Makefile does not run");
    let stressed = tree.adzuki("stress race --seeds 5");
    let (_, replay) = stressed
        .exits(1)
        .says("A tick got in")
        .stdout
        .split_once("Replay it:     adzuki ")
        .unwrap();
    let [first, second] = [(); 2].map(|()| tree.adzuki(replay.lines().next().unwrap()));
    assert_eq!(first.exits(1).stdout, second.stdout);

    // A course that uses Bochs gets its near ticks only from Bochs itself.
    tree.replace("Makefile.build", "--qemu", "--bochs");
    tree.adzuki("check race").exits(0);
    tree.adzuki("check race --bochs").exits(1).says("A tick got in");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_hang_with_interrupts_off_is_told_apart() {
    let tree = tree("stanford");
    tree.replace(
        "threads/init.c",
        "    spin_forever ();\n  if",
        "    intr_disable (), spin_forever ();\n  if",
    );
    tree.adzuki("check hang --project filesys")
        .exits(1)
        .says("TIMEOUT after 2 seconds of guest time: endless loop with interrupts off")
        .says("spin_forever at");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn what_the_makefile_asks_is_done_or_refused() {
    let tree = tree("old");
    tree.adzuki("list --project vm").exits(2).says("it has threads, filesys");
    tree.append("threads/Make.vars", "PINTOSOPTS = -j 4\n");
    tree.adzuki("list").exits(2).says("tests/disk/wait").says("the option `-j`");
    tree.replace("threads/Make.vars", "-j 4", "--smp 2");
    tree.adzuki("list").exits(2).says("several processors");

    tree.replace("threads/Make.vars", "--smp 2", "");
    tree.write("filesys/cache.c", "void cache_init (void) {}");
    tree.append(
        "threads/init.c",
        "void cache_init (void); void start_cache (void) { cache_init (); }",
    );
    tree.adzuki("check").exits(1).says("`cache_init` is used in filesys");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_one_tree_below_is_used_and_several_are_listed() {
    let (tree, outer) = (tree("stanford"), Folder::empty());
    copy(&tree.root, &outer.path("p1/pintos/src"));
    outer.adzuki("list").exits(0).says("Using the tree in p1/pintos").says("race");
    copy(&tree.root, &outer.path("p2"));
    outer.adzuki("list").exits(2).says("several Pintos trees here: p1/pintos, p2");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_long_wait_with_interrupts_off_is_no_hang() {
    let tree = tree("stanford");
    tree.replace(
        "threads/init.c",
        "    count_to (30000000);",
        "    intr_disable (), count_to (15000000), intr_set_level (INTR_ON);",
    );
    tree.adzuki("check count --project filesys").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_tree_that_the_hooks_do_not_fit_runs_but_takes_no_seed() {
    let tree = tree("stanford");
    tree.append("devices/timer.c", "int grader_state;");
    tree.adzuki("check wait").exits(0);
    tree.adzuki("run wait --seed 1").exits(2).says("run it without a seed");
    tree.adzuki("stress wait").exits(2).never_says("passed");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_command_with_no_timeout_gets_the_longest() {
    let tree = tree("stanford");
    tree.replace("threads/init.c", "19 * TIMER_FREQ", "190 * TIMER_FREQ");
    tree.adzuki("check wait").exits(1).says("TIMEOUT after 20 seconds");
    tree.replace("Makefile.build", "-T 20", "");
    tree.adzuki("check wait").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_fault_with_no_handler_gets_its_usual_cause() {
    let tree = tree("stanford");
    tree.replace(
        "threads/init.c",
        "    spin_forever ();\n  if",
        "    for (;;) print (\"Unexpected interrupt 0x0e (#PF Page-Fault Exception)\\n\");\n  if",
    );
    tree.adzuki("check hang --project filesys")
        .exits(1)
        .says("usually a null or wild pointer")
        .never_says("endless loop");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_is_making_threads_gets_whole_ticks() {
    for dialect in ["stanford", "kaist"] {
        let tree = tree(dialect);
        tree.replace("threads/Make.vars", "wait race", "create");
        tree.write("tests/disk/create.ck", tree.read("tests/disk/wait.ck"));
        tree.adzuki("check").exits(0);
        tree.write("threads/init.c", tree.read("threads/init.c").replace("next_tid", "rounds"));
        tree.adzuki("check").exits(1).says("That took too long.");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn programs_whose_code_shares_a_page_with_their_headers_are_linked_to_load() {
    let tree = tree("kaist");
    tree.adzuki("build --project filesys").exits(0).never_says("noseparate-code");
    tree.write("lib/user/user.lds", "SECTIONS { . = 0x400000 + SIZEOF_HEADERS; }");
    tree.adzuki("build --project filesys").exits(0).says("-Wl,-z,noseparate-code");
}
