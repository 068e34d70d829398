//! Tools that are old, stuck or unusual, and seeing what the grader does with them.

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
