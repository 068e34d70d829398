//! Tools that are old, stuck or unusual, and seeing what the grader does with them.

use std::os::unix::fs::symlink;

use crate::c_class;
use crate::class::totals;
use crate::support::{Folder, run};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn verbose_shows_each_command_and_why_each_tool_was_chosen() {
    let course = Folder::checkout();
    let quiet = course.adzuki("check alarm-zero");
    quiet.exits(0).never_says("$ ");
    let verbose = course.adzuki("check alarm-zero -v");
    for part in ["Compiling with ", "Linking with ", "Booting with ", "$ cd ", "-icount"] {
        verbose.says(part);
    }
    assert_eq!(verbose.stdout, quiet.stdout);
    let tree = crate::c_trees::tree();
    tree.adzuki("-v check greet").exits(0).says("Building with `gcc").says("&& make ").says("perl");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_qemu_that_is_too_old_is_named_with_the_version_needed() {
    let course = Folder::checkout();
    course.stand_in("qemu-system-i386", "echo 'QEMU emulator version 4.2.1'");
    course.adzuki("check alarm-zero").exits(2).says("QEMU 4.2.1; install 5.0 or later");
}

/// The course gets a `mkdir` that ends with a failure unless `call` is allowed.
fn mkdir_that_needs(course: &Folder, call: &str) {
    let source = format!(
        "#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n\
         int main (int count, char **words) {{\n\
           if (syscall ({call}) < 0 && (errno == ENOSYS || errno == EPERM)) return 101;\n\
           return execv (\"/bin/mkdir\", words);\n}}"
    );
    course.write("mkdir.c", source);
    run(course.command("gcc").args(["mkdir.c", "-o", "bin/mkdir"])).exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_tool_that_the_sandbox_stops_is_named_with_its_call() {
    let (course, tools) = (c_class::course(), Folder::empty());
    c_class::submit(&course, "a");
    // The sandbox's path has only the folders that tools were found in.
    tools.wrap("make", "");
    let path = format!("{}:{}", tools.path("bin").display(), std::env::var("PATH").unwrap());
    let adzuki = |arguments| run(course.grader(arguments).env("PATH", &path));
    let grade = "grade in/a --project filesys --only count --out out --force";

    // Coreutils that are written in Rust ask for their auxiliary vector.
    mkdir_that_needs(&tools, "SYS_prctl, 0x41555856, 0, 0, 0, 0");
    adzuki(grade).exits(0);
    assert_eq!(totals(&course, "out"), ["a 100.0"]);

    mkdir_that_needs(&tools, "SYS_getpriority, 0, 0");
    for command in ["doctor", grade] {
        adzuki(command).exits(2).says("mkdir").says("the system call `getpriority`");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_make_that_would_share_jobs_through_a_named_pipe_is_told_not_to() {
    let tree = crate::c_trees::tree();
    let as_make_4_4 = r#"[ "$1" = --help ] && exec echo '  --jobserver-style=STYLE'
        case "$*" in *--jobserver-style=pipe*) ;; *\ -j*) echo 'mkfifo: not permitted'; exit 2;; esac
        for word; do shift; [ "$word" = --jobserver-style=pipe ] || set -- "$@" "$word"; done"#;
    tree.wrap("make", as_make_4_4);
    tree.adzuki("check greet").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn without_clang_only_the_tests_that_need_it_have_no_verdict() {
    let (tree, tools) = (crate::c_projects::tree("stanford"), Folder::empty());
    for program in std::fs::read_dir("/usr/bin").unwrap().map(Result::unwrap) {
        if !program.file_name().to_string_lossy().starts_with("clang") {
            symlink(program.path(), tools.root.join(program.file_name())).unwrap();
        }
    }
    let rules = "tests/disk/note: note.o\n\t$(CC) note.o -o $@\nnote.o:\n\tclang -c note.c -o $@\n";
    tree.replace(
        "Makefile.build",
        "tests/disk/note:\n\tmkdir -p $(@D)\n\techo \"from the host\" > $@\n",
        rules,
    );
    let adzuki = |arguments| run(tree.grader(arguments).env("PATH", &tools.root));
    adzuki("check count --project filesys").exits(0);
    adzuki("check count store --project filesys")
        .exits(2)
        .says("compiled with clang, which is missing")
        .says("pass tests/disk/count");
    adzuki("doctor --project filesys")
        .exits(0)
        .says("absent   clang")
        .says("ok       a C compiler");
}
