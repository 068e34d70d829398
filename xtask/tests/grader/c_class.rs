//! `grade` in a C tree.

use crate::c_projects::tree;
use crate::class::{gradebook, totals};
use crate::support::{Folder, copy, run};

/// A staff's tree whose kernel passes `count` and fails `store`, until a student fixes `init.c`.
pub fn course() -> Folder {
    let course = tree("stanford");
    course.replace("filesys/Make.vars", " hang panic", "");
    course.write("tests/disk/Rubric", "Disks:\n1\tstore\n1\tstore-persistence\n2\tcount\n");
    course.replace("threads/init.c", "30000000", "3");
    course.replace("threads/init.c", "      print (file);", "      /* Print the file here. */");
    course
}

/// Copies the staff's tree to `in/PLACE`, where the staff keep submissions.
pub fn submit(course: &Folder, place: &str) {
    for part in ["Make.config", "Makefile.build", "devices", "filesys", "tests", "threads"] {
        copy(&course.path(part), &course.path(&format!("in/{place}/{part}")));
    }
}

pub fn solve(course: &Folder, file: &str) {
    course.replace(file, "/* Print the file here. */", "print (file);");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_sources_and_their_list_are_the_students_and_all_else_is_the_staffs() {
    let course = course();
    for place in ["adds/pintos/src", "broken", "cheat", "idle", "two/a", "two/b"] {
        submit(&course, place);
    }
    course.replace(
        "in/adds/pintos/src/threads/init.c",
        "/* Print the file here. */",
        "\n#ifdef MINE\nprint (same (file));\n#endif\n",
    );
    course.replace(
        "in/adds/pintos/src/threads/init.c",
        "enum role {",
        "#include \"same.h\"\nenum role {",
    );
    course.write("in/adds/pintos/src/extra/same.h", "char *same (char *);");
    course.write("in/adds/pintos/src/extra/same.c", "char *same (char *text) { return text; }");
    course.append(
        "in/adds/pintos/src/filesys/Make.vars",
        "MORE_SOURCES = extra/same.c\r\nDEFINES = -DMINE -I../../extra\r\n",
    );
    course.append("in/broken/filesys/Make.vars", "MORE_SOURCES = forgotten.c\n");
    course.write("in/cheat/tests/disk/store.ck", "use tests::tests; pass;");
    course.write("in/cheat/tests/disk/Rubric", "Disks:\n1\tcount\n");
    course.replace("in/cheat/filesys/Make.vars", "store count", "count");
    course.replace("in/cheat/Makefile.build", "$(OBJCOPY) -O binary -j .text -j .rodata", "false");
    course.append("in/cheat/threads/init.c", "int changed;");
    course.write("in/loose/init.c", course.read("threads/init.c").replace('\n', "\r\n"));
    solve(&course, "in/loose/init.c");
    solve(&course, "in/two/a/threads/init.c");
    course.append("in/two/b/threads/init.c", "int other;");
    submit(&course, "twin");
    solve(&course, "in/twin/threads/init.c");
    course.append("in/twin/threads/init.c", "/* My own work. */");
    run(course.command("tar").args(["-czf", "in/twin.tgz", "--remove-files", "-C", "in", "twin"]))
        .exits(0);

    let grade = || course.adzuki("grade in --project filesys --out out --format html");
    grade().exits(2).says("two kernels that differ from the starter, in a and b");
    let expected = [
        "adds 100.0",
        "broken 0.0",
        "cheat 50.0",
        "idle 50.0",
        "loose 100.0",
        "twin 100.0",
        "two ",
    ];
    assert_eq!(totals(&course, "out"), expected);
    let notes: Vec<_> = gradebook(&course, "out")
        .into_iter()
        .skip(1)
        .map(|row| row.last().unwrap().clone())
        .collect();
    assert!(notes[1].contains("No rule to make target 'forgotten.o'"), "{notes:?}");
    assert!(
        notes[3] == "unchanged starter" && notes[4].contains("same kernel as twin"),
        "{notes:?}"
    );
    let ignored = &course.json("out/cheat/report.json")["submission"]["ignored_files"];
    assert_eq!(*ignored, serde_json::json!(["tests/disk/Rubric", "tests/disk/store.ck"]));
    assert!(
        course.path("out/graded-sources/adds/extra/same.c").exists()
            && course.path("out/class.html").exists()
    );

    grade().says("adds  (unchanged)");
    course.append("tests/disk/store.ck", "# Changed.\n");
    course.adzuki("grade in/adds --project filesys --out out").never_says("(unchanged)");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_that_turns_virtual_memory_on_gets_swap_space() {
    let course = course();
    course.replace("Make.config", " --swap-size=4", "");
    submit(&course, "a");
    course.append("in/a/filesys/Make.vars", "DEFINES = -DVM\n");
    course.replace(
        "in/a/threads/init.c",
        "  /* Far more",
        "#ifdef VM\n  use_disk (3, 0, file, 0);\n#else\n  give_up ();\n#endif\n  /* Far more",
    );
    course.adzuki("grade in/a --project filesys --only count").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn no_one_gets_zero_for_what_is_not_their_work() {
    let course = course();
    submit(&course, "a");
    copy(&tree("kaist").root, &course.path("in/wide"));
    copy(&tree("old").root, &course.path("in/old"));
    course.submit("in/rust", "kernel/src");
    course.append("threads/thread.c", "not C");
    std::fs::remove_file(course.path("in/a/threads/thread.c")).unwrap();
    let graded = course.adzuki("grade in --project filesys --out out");
    graded
        .exits(2)
        .says("own tree does not build")
        .says("old  NOT GRADED: it is another kind")
        .says("no C files");
    assert_eq!(totals(&course, "out"), ["a ", "old ", "rust ", "wide "]);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_class_can_take_the_extended_tests() {
    let course = crate::c_extended::tree("kaist");
    course.write("in/a/threads/synch.c", course.read("threads/synch.c") + "int mine;");
    course.write(
        "in/b/threads/synch.c",
        course.read("threads/synch.c").replace("running->wanted = lock, ", ""),
    );
    course.adzuki("grade in/a in/b --suite all --seed 9 --only priority-donate-raise,priority-slice --out out").exits(1);
    assert_eq!(totals(&course, "out"), ["a 100.0", "b 50.0"]);
}
