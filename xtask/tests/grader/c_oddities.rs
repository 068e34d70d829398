//! An oddity in a C tree spoils no more than it must.

use crate::c_projects::tree;
use crate::support::{contents, copy, repository};
use crate::{c_class, c_trees};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_slow_timer_handler_gets_the_time_that_it_needs() {
    let tree = tree("stanford");
    tree.replace("Makefile.build", "--qemu", "--bochs");
    tree.replace("Make.config", "-O ", "-O0 ");
    // This is three ticks' work at the speed that Pintos gives Bochs.
    let work = "for (int count = 0; ticks % 100 == 0 && count < 10000; count++) continue;";
    tree.replace("devices/timer.c", "  ticks++;", &format!("ticks++; {work}"));
    // A test that looks at the clock must see each tick.
    tree.replace(
        "threads/init.c",
        "    while (ticks < 19 * TIMER_FREQ)\n      continue;",
        "{ for (int seen = ticks, now; seen < 500; seen = now) if ((now = ticks) > seen + 1) print (\"Missed.\\n\"); }",
    );
    tree.adzuki("check wait --bochs").exits(1).says("Missed.");
    tree.adzuki("check wait").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_near_miss_gets_a_second_try_at_the_speed_of_the_courses_simulator() {
    let tree = tree("stanford");
    let check_missing_by = |excess: &str| {
        // `race` sees a tick get in only at Bochs's speed, so this checker demands one.
        let checker = format!(
            "use tests::tests; pass if output () =~ /tick got in/;\n\
             verdict \"FAIL\\nSome differed from those expected by more than 2.5.\\nToo big, by {excess}.\\n\";"
        );
        tree.write("tests/disk/race.ck", checker);
        tree.adzuki("check race")
    };
    check_missing_by("0.05").exits(1);
    tree.replace("Makefile.build", "--qemu", "--bochs");
    check_missing_by("0.05").exits(0).says("it passes at Bochs's speed");
    tree.adzuki("verify target/grade/tests/disk/race.output").exits(0);
    check_missing_by("2.51").exits(1);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_panic_is_reported_before_powering_off_can_overwrite_it() {
    let tree = tree("stanford");
    copy(&repository().join("xtask/tests/c-disk-trees/panics"), &tree.root);
    tree.replace(
        "threads/init.c",
        "static void print",
        "void debug_panic (const char *, int);\nvoid print",
    );
    tree.replace(
        "threads/init.c",
        "((noinline)) void debug_panic",
        "((unused)) static void replaced",
    );
    tree.replace("filesys/Makefile", "build/devices", "build/devices build/lib/kernel");
    tree.append("filesys/Make.vars", "MORE_SOURCES = lib/debug.c lib/kernel/debug.c\n");
    for out in ["first", "second"] {
        tree.adzuki(&format!("check panic --project filesys --out {out}"))
            .exits(1)
            .says("\"main\" panicked.\n      give_up at threads/init.c:");
    }
    assert_eq!(contents(&tree.path("first")), contents(&tree.path("second")));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_test_with_no_checker_or_no_command_costs_only_itself() {
    let tree = c_trees::tree();
    std::fs::remove_file(tree.path("src/tests/threads/count.ck")).unwrap();
    tree.append("src/Makefile.build", "\ntests/threads/hang.output:\n\tpython3 drive.py > $@\n");
    for command in ["list", "build", "run greet", "check greet"] {
        tree.adzuki(command).exits(0);
    }
    let checked = tree.adzuki("check");
    checked.exits(2).says("pass tests/threads/greet\nFAIL tests/threads/count\n");
    checked.says("count.ck is missing").says("no command for tests/threads/hang");
    assert_eq!(tree.json("target/grade/report.json")["complete"], false);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_checkers_message_is_printed_once() {
    let tree = c_trees::tree();
    tree.replace("src/threads/init.c", "42", "41");
    assert_eq!(tree.adzuki("check count").exits(1).text.matches("not six sevens").count(), 1);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_command_in_a_shell_condition_is_run_as_the_shell_would() {
    let tree = c_trees::tree();
    let other =
        "if [ -z '$(KERNELFLAGS)x' ]; then pintos -- -q run hang > $@; \\\n\telse /home/nobody";
    tree.replace("src/Makefile.build", "/home/nobody", other);
    tree.replace("src/Makefile.build", "$*.errors > $@", "$*.errors > $@; fi");
    tree.adzuki("check greet count").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_cross_tool_that_a_rule_names_is_stood_in_for() {
    let course = c_class::course();
    let archive = "\ti686-elf-ar r unused.a $^ && i686-elf-ranlib unused.a\n\t$(LD) -N";
    course.replace("Makefile.build", "\t$(LD) -N", archive);
    let probe = "CC = $(shell i386-elf-objdump -i > /dev/null 2>&1 && echo i386-elf-)gcc";
    course.replace("Make.config", "CC = gcc", probe);
    course
        .adzuki("check count --project filesys -v")
        .exits(0)
        .says("`i686-elf-ar`, which is missing");
    c_class::submit(&course, "a");
    course.adzuki("grade in/a --project filesys --only count").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn sections_of_one_name_in_two_folders_are_told_apart() {
    let course = c_class::course();
    course.write("tests/disk/Grading", "50% tests/disk/Rubric.few\n50% tests/other/Rubric.few\n");
    course.write("tests/disk/Rubric.few", "Disks:\n1\tstore\n");
    course.write("tests/other/Rubric.few", "Others:\n1\tcount\n");
    course.write("tests/other/count.ck", course.read("tests/disk/count.ck"));
    course.replace("filesys/Make.vars", "store count)", "store) tests/other/count");
    let check = |choice: &str| course.adzuki(&format!("check --project filesys {choice}"));
    for choice in ["--only tests/other/Rubric.few", "--only other/few", "'tests/other/*'"] {
        check(choice).exits(0).says("pass tests/other/count").never_says("store");
    }
    check("--only tests/disk/Rubric.few").exits(1).never_says("other/count");
    check("'tests/vm/*'").exits(2).says("no test matches");

    c_class::submit(&course, "a");
    course.adzuki("grade in/a --project filesys --out out").exits(1);
    assert_eq!(crate::class::gradebook(&course, "out")[0][2..4], ["disk/few", "other/few"]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn half_a_file_from_a_broken_build_is_not_the_next_builds_fault() {
    let tree = tree("stanford");
    let truncate = "for last; do :; done; case \"$*\" in *timer.c*) : > \"$last\";";
    tree.wrap("gcc", &format!("{truncate} exit 127;; esac"));
    tree.adzuki("check wait").exits(2);
    tree.wrap("gcc", "");
    tree.adzuki("check wait").exits(0);

    tree.append("devices/timer.c", "/* Changed. */");
    let grader = "$(cut -d ' ' -f 4 /proc/$(cut -d ' ' -f 5 /proc/$$/stat)/stat)";
    tree.wrap("gcc", &format!("{truncate} kill -TERM {grader}; sleep 200;; esac"));
    tree.adzuki("check wait").exits(143);
    tree.wrap("gcc", "");
    tree.adzuki("check wait").exits(0);
}
