//! A C student's own commands: `pintos`, `run` of a program, `shell`, and what editors and gdb are given.

use std::io::Write;

use crate::c_projects::tree;
use crate::debugging::debug;
use crate::shell::Terminal;
use crate::support::{Folder, run};

/// A tree whose tests put a program on a new disk, as those of project 2 do.
pub fn with_programs(dialect: &str) -> Folder {
    let tree = tree(dialect);
    tree.append("filesys/Make.vars", "EMPTY_DISKS += $(PUT_NOTE)\n");
    tree.write("examples/shell.c", "int main (void) { return 0; }");
    tree
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_handouts_commands_work_on_a_disk_that_lasts_in_each_dialect() {
    for (dialect, make_disk, disk, get) in [
        (
            "stanford",
            "filesys.dsk --filesys-size=2",
            "--filesys-from=filesys.dsk",
            "-g note -a back",
        ),
        ("old", "fs.dsk 2", "--fs-disk fs.dsk", "--get-file=note --as back"),
        ("kaist", "fs.dsk 2", "--fs-disk=fs.dsk", "-g note:back"),
    ] {
        let tree = tree(dialect);
        let here = |arguments: &str| run(tree.grader(arguments).current_dir(tree.path("filesys")));
        tree.write("filesys/my note", "mine\n");
        here(&format!("pintos-mkdisk {make_disk}")).exits(0);
        here(&format!("pintos-mkdisk {make_disk}")).exits(2).says("is there already");
        here("pintos -v -k -p 'my note' -a note -- -q run store")
            .exits(0)
            .says("mine\n")
            .never_says("[adzuki]");
        here(&format!("pintos -vk --qemu -T 30 {get} -- run fetch")).exits(0).says("Powering off");
        assert_eq!(tree.read("filesys/back"), "mine\n", "{dialect}");
        here(&format!("pintos {disk} -p build/tests/disk/note -- run store"))
            .exits(0)
            .says("from the host");
        here("pintos -q run panic").exits(1).says("PANIC at init.c");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn what_pintos_cannot_do_is_refused_with_the_mend() {
    let tree = tree("stanford");
    for (arguments, words) in [
        ("--monitor -- run wait", "use `--gdb`"),
        ("--player -- run wait", "`--player` is not one"),
        ("-j soon -- run wait", "needs a number"),
        ("-p missing -- run wait", "there is no file missing"),
        ("--disk=missing.dsk -- run wait", "`pintos-mkdisk` makes a disk"),
        ("-v --project filesys -- run wait", "before the script's own options"),
    ] {
        tree.adzuki(&format!("pintos --project filesys {arguments}")).exits(2).says(words);
    }
    tree.adzuki("pintos -j 3 --bochs --align=none -- run wait").exits(0).says("under QEMU");
    Folder::checkout().adzuki("pintos -- run alarm-zero").exits(2).says("is for C trees");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_shell_takes_keys_from_a_terminal_one_by_one() {
    let tree = with_programs("stanford");
    let mut shell = Terminal::start(&tree, "shell");
    shell.until("\n--");
    shell.keyboard.write_all(b"ls").unwrap();
    assert_eq!(shell.until("ls"), "ls");
    shell.keyboard.write_all(b"\x04").unwrap();
    assert!(shell.until("Powering off").starts_with("exit\n"));
    assert_eq!(shell.exit_code(), Some(0));
    assert!(tree.path("target/filesys/shell.dsk").exists());

    tree.adzuki("pintos-mkdisk filesys.dsk --filesys-size=2").exits(0);
    let mut first = Terminal::start(&tree, "pintos --project filesys -- -q run shell");
    first.until("\n--");
    tree.adzuki("pintos --project filesys -- run store").exits(2).says("another boot is using");
    first.keyboard.write_all(b"\n").unwrap();
    assert_eq!(first.exit_code(), Some(0));
    tree.adzuki("pintos --project filesys --filesys=filesys.dsk -- run store")
        .exits(2)
        .says("is a whole disk");

    tree.write("keys", "echo x\n");
    let keys = std::fs::File::open(tree.path("keys")).unwrap();
    run(tree.grader("pintos -- run shell").stdin(keys)).exits(0).says("--echo x\n");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_students_own_program_is_compiled_from_where_it_is() {
    let tree = with_programs("stanford");
    tree.append("Make.config", "CFLAGS += -Wall\n");
    tree.write("mine/store.c", "int main (void)\n{\n  int spare;\n  return 0;\n}\n");
    let run = "run --project filesys store it --put mine/store.c";
    tree.adzuki(run)
        .exits(0)
        .says("Executing 'store it':\n\\u{7f}ELF")
        .says("mine/store.c:3: warning: unused");
    tree.write("mine/store.c", "int main (void) { return absent; }");
    tree.adzuki(run).exits(2).says("2/mine/store.c:1:").never_says("target/pintos");
    tree.adzuki("run --project filesys shel")
        .exits(2)
        .says("A program of your own goes in examples");
    tree.adzuki("run shell").exits(2).says("runs no programs");

    tree.write("mine/wait.c", "int main (void) { return 1; }");
    let commands = [
        "program shell",
        "list main",
        "loadusersymbols tests/gone",
        "list kernel_main",
        "info source",
    ];
    let (gdb, _) = debug(
        &tree,
        "run --project filesys wait --put examples/shell.c --put mine/wait.c --gdb",
        &commands,
    );
    gdb.says("int main (void) { return 0; }").says("This test's programs are: shell wait");
    gdb.says(&format!("Located in {}", tree.path("threads/init.c").display()));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_test_with_no_expectation_runs_unjudged_in_both_languages() {
    let tree = tree("stanford");
    std::fs::remove_file(tree.path("tests/disk/wait.ck")).unwrap();
    tree.adzuki("run wait").exits(0).says("Done.").never_says("pass");
    tree.adzuki("check wait").exits(2).says("is missing or empty");

    let course = Folder::checkout();
    for (file, run) in [("alarm-zero", "alarm-zero"), ("userprog/exit", "exit --project userprog")]
    {
        std::fs::remove_file(course.path(&format!("expected/{file}.ck"))).unwrap();
        course.adzuki(&format!("run {run}")).exits(0).says(") begin").never_says("pass ");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn editors_get_each_files_flags_and_its_real_path() {
    let tree = tree("stanford");
    tree.append("Make.config", "CFLAGS += -DMINE=1\n");
    tree.adzuki("check wait").exits(0);
    assert!(!tree.path("compile_commands.json").exists());
    tree.adzuki("build").exits(0).says("For clangd");
    let entries = tree.json("compile_commands.json");
    let init = tree.path("threads/init.c");
    let entry = entries
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["file"] == init.to_str().unwrap())
        .unwrap();
    let arguments: Vec<_> =
        entry["arguments"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
    assert!(arguments.contains(&"-DMINE=1") && arguments.contains(&"-m32"), "{arguments:?}");
    let folder = entry["directory"].as_str().unwrap();
    run(tree.command("gcc").args(&arguments[1..]).arg("-fsyntax-only").current_dir(folder))
        .exits(0);

    std::fs::remove_file(tree.path("compile_commands.json")).unwrap();
    tree.write("compile_commands.json", "[]");
    tree.adzuki("build").exits(0).says("is your own");
    assert_eq!(tree.read("compile_commands.json"), "[]");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn scripts_are_offered_by_the_calls_that_a_tree_has() {
    let tree = with_programs("stanford");
    tree.write("tests/userprog/Rubric", tree.read("tests/disk/Rubric"));
    tree.write("tests/disk/Grading", "100% tests/userprog/Rubric\n");
    let list = "list --project filesys --suite extended";
    tree.adzuki(list).exits(0).says("has no SYS_HALT").never_says("exec-empty");

    let stanfords = "SYS_HALT, SYS_EXIT, SYS_EXEC, SYS_WAIT, SYS_CREATE, SYS_REMOVE, SYS_OPEN, SYS_FILESIZE, \
                     SYS_READ, SYS_WRITE, SYS_SEEK, SYS_TELL, SYS_CLOSE";
    tree.write("lib/syscall-nr.h", format!("enum {{ {stanfords} }};"));
    tree.adzuki(list).exits(0).says("exec-empty").never_says("exec-out-of-memory");
    // This kernel runs no programs, so the verdict shows only that the interpreter has been built and put.
    tree.adzuki("check --project filesys positions").exits(1).says("The process printed nothing");
    tree.replace("lib/syscall-nr.h", "SYS_EXEC", "SYS_FORK, SYS_EXEC");
    tree.adzuki(list)
        .exits(0)
        .says("extended tests are left out")
        .says("positions")
        .never_says("exec-empty");
}
