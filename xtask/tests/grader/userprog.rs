//! Project 2 of the Rust course.

use crate::class::{cell, totals};
use crate::debugging::debug;
use crate::handout::handout;
use crate::support::{Folder, contents, copy, repository};

const PROJECT: &str = "--project userprog";
/// Every test but `multi-oom`, which takes as long as the rest together.
const QUICK: &str = "'[!m]*' multi-recurse multi-child-fd";

fn course() -> Folder {
    let course = Folder::checkout();
    course.replace("Cargo.toml", "project = \"threads\"", "project = \"userprog\"");
    course
}

/// Has the reference kernel run `code` in each `wait`.
fn plant_in_wait(course: &Folder, code: &str) {
    let start = "fn wait(&mut self, pid: i32) -> Option<i32> {";
    course.replace("kernel/src/userprog/syscall.rs", start, &format!("{start} {code}"));
}

#[test]
fn it_has_pintos_tests_and_weights() {
    let course = Folder::checkout();
    let listed = course.adzuki(&format!("list {PROJECT}"));
    listed.exits(0).says("multi-recurse                15 in Rubric.functionality");
    assert_eq!(listed.stdout.lines().count(), 80);
    assert_eq!(listed.stdout.matches("not in the rubric").count(), 4);
}

#[test]
fn the_second_kernel_has_the_starters_own_given_files() {
    let [starter, second] = ["starter", "second-kernel"]
        .map(|name| contents(&repository().join("staff").join(name).join("src")));
    let given: Vec<_> = starter
        .keys()
        .filter(|name| {
            ["devices", "filesys", "userprog/elf"].iter().any(|start| name.starts_with(start))
        })
        .collect();
    assert!(given.len() > 5);
    // The starter's comments also mark where to begin.
    let code = |text: &str| regex::regex!(r"//.*|\s").replace_all(text, "").into_owned();
    given
        .into_iter()
        .for_each(|name| assert_eq!(code(&second[name]), code(&starter[name]), "{name}"));
}

#[test]
fn a_setting_gives_the_default_project() {
    let course = course();
    course.adzuki("list").says("args-none").never_says("alarm");
    course.adzuki("list --project threads").says("alarm-zero");
    course.replace("Cargo.toml", "project = \"userprog\"", "project = \"user\"");
    course.adzuki("list").exits(2).says("Cargo.toml:8: choose one of the projects");
}

#[test]
fn a_test_that_lacks_a_part_is_named() {
    let course = course();
    course.write("expected/userprog/extra.ck", "(extra) begin\n@run exit\n@put missing\n");
    course.adzuki("list").exits(2).says("extra.ck:3: there is no program `missing`");
    std::fs::remove_file(course.path("expected/userprog/exit.ck")).unwrap();
    course.adzuki("list").exits(2).says("Rubric.functionality:").says("`exit` has no expectation");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_reference_scores_full_marks_with_the_same_logs_under_load() {
    let course = Folder::checkout();
    course.adzuki(&format!("check {PROJECT}")).exits(0).says("Score: 100.0%");
    course.adzuki(&format!("check {PROJECT} {QUICK} -j 6 --out again")).exits(0);
    for (name, log) in contents(&course.path("again/tests")) {
        assert_eq!(course.read(&format!("target/userprog/grade/tests/{name}")), log);
    }
    course.adzuki(&format!("check {PROJECT} --bochs args-many bad-write2 halt syn-write")).exits(0);
    course.adzuki(&format!("stress {PROJECT} --seeds 2 'syn-[wr][re][im]*' 'wait-*'")).exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_the_starter_fails_all_and_can_be_finished_without_project_1() {
    let handout = handout();
    let checked = handout.adzuki(&format!("check {PROJECT}"));
    checked.exits(1).says("80 of 80 tests failed.").never_says("warning").never_says("TIMEOUT");
    for part in ["userprog", "userprog.rs"] {
        let source = repository().join("staff/second-kernel/src").join(part);
        copy(&source, &handout.path("kernel/src").join(part));
    }
    handout.adzuki(&format!("check {PROJECT}")).exits(0).says("Score: 100.0%");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_no_program_harms_the_reference() {
    let course = course();
    copy(&repository().join("xtask/tests/programs/hostile.rs"), &course.path("hostile.rs"));
    let ran = course.adzuki("run hostile --put hostile.rs");
    ran.says("All is well.\nhostile: exit(0)").never_says("PANIC").never_says("TIMEOUT");
    course.adzuki("run hostile keys --put hostile.rs --type ab").exits(0).says("3 [97, 98, 10]");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn any_program_can_be_run_with_files_and_arguments() {
    let course = course();
    course
        .adzuki("run echo a  'b  c'")
        .exits(0)
        .says("\na b c\necho: exit(0)\n")
        .never_says("pass");
    course.write("my notes/it's", "héllo\n");
    course
        .adzuki("run cat \"it's\" --put \"my notes/it's\"")
        .exits(0)
        .says("\nhéllo\ncat: exit(0)");
    course.adzuki("run args-nonee").exits(2).says("did you mean `args-none`");
    course.adzuki("run absent --put README.md").exits(2).says("there is no program `absent`");
    course.adzuki("run echo --project threads").exits(2).says("add `--project userprog`");

    let fault = "// SAFETY: none.\n    unsafe { (8 as *mut u8).write_volatile(1) };\n    0";
    course.write(
        "user/examples/mine.rs",
        format!("#![no_std]\n#![no_main]\nuser::entry!(|_| {{ {fault} }});"),
    );
    course.adzuki("run mine").exits(1).says("a write to 0x8").says("at user/examples/mine.rs:4");
    course.append("user/examples/mine.rs", "}");
    course.adzuki("run mine").exits(2).says("--> user/examples/mine.rs:5");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_killed_program_shows_its_access_and_its_line() {
    let course = course();
    course.replace("kernel/src/userprog/loader.rs", "WORD, argv)?", "WORD, argv - 0x2000)?");
    let checked = course.adzuki("check args-none");
    checked.exits(1).says("\"args-none\" was ended at a page fault: a read of 0xbfffd");
    checked.says("arguments::show at tests/user/src/userprog/arguments.rs:");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_panic_shows_both_stacks_and_a_hang_shows_each_call() {
    let course = course();
    plant_in_wait(
        &course,
        "assert!(pid < 9999); if pid > 0 { crate::sync::Semaphore::new(0).down(); }",
    );
    let panicked = course.adzuki("check wait-bad-pid");
    panicked.exits(1).says("with its program in wait(201458433)");
    panicked
        .says("::wait at kernel/src/userprog/syscall.rs:")
        .says("at tests/user/src/programs.rs:");
    let hung = course.adzuki("check wait-simple");
    hung.exits(1)
        .says("deadlock")
        .says("Thread \"wait-simple\" is suspended, with its program in wait(1).");
    hung.says("processes::wait_for at tests/user/src/userprog/processes.rs:");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_kernel_cannot_put_words_in_a_programs_mouth() {
    let course = course();
    let print = "self.memory.print(&self.context, address + done, chunk.len())?;";
    let forge = format!("self.memory.write(address, b\"(other)\")?; {print}");
    course.replace("kernel/src/userprog/syscall.rs", print, &forge);
    course.adzuki("check exit").exits(1).says("the program has not asked to write");

    course.replace(
        "kernel/src/userprog/syscall.rs",
        &forge,
        "machine::println!(\"(exit) begin\");",
    );
    course.adzuki("check exit").exits(1).says("- (exit) begin");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_trace_has_each_call_and_gdb_has_both_sets_of_symbols() {
    let course = course();
    course.adzuki("run open-normal --trace").exits(0);
    let page = course.read("target/userprog/trace/open-normal.html");
    for part in ["open(&quot;sample.txt&quot;)", "returns 2", "exit(0)", "reads"] {
        assert!(page.contains(part), "{part}");
    }
    let commands = [
        "break programs::userprog::names::open_normal",
        "continue",
        "bt",
        "break kernel::filesys::directory::Directory::open",
        "continue",
    ];
    let (gdb, grader) = debug(&course, "run open-normal --gdb", &commands);
    gdb.says("programs::userprog::names::open_normal ()")
        .says("2, kernel::filesys::directory::Directory::open (self=");
    assert!(grader.ends_with("pass tests/userprog/open-normal\n"), "{grader}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn each_project_grades_only_its_own_code() {
    let course = Folder::checkout();
    course.submit("in/done", "kernel/src");
    course.submit("in/midway", "kernel/src");
    course.append("in/midway/kernel/src/userprog/syscall.rs", "unsafe fn unfinished( {");
    let odd = "#[allow(dead_code)] // For now.\n#[cfg(feature = \"userprog\")]\nmod extra;\n";
    course.append("in/midway/kernel/src/lib.rs", odd);
    course.write("in/midway/kernel/src/extra.rs", "");
    course.submit("in/untouched", "staff/starter/src");
    course.submit("later/a", "staff/starter/src");
    course.write("later/a/kernel/src/devices/timer.rs", "pub fn not_the_threads_timer() {}");
    course.adzuki(&format!("grade in {PROJECT} --only exit,rox-child --out two")).exits(1);
    assert_eq!(totals(&course, "two"), ["done 100.0", "midway 0.0", "untouched 0.0"]);
    assert_eq!(cell(&course, "two", "untouched", "note"), "unchanged starter");
    course.adzuki("grade in/midway later/a --only alarm-zero --out one").exits(0);
    assert_eq!(totals(&course, "one"), ["a 100.0", "midway 100.0"]);
    assert_eq!(cell(&course, "one", "a", "note"), "unchanged starter");
    assert_eq!(cell(&course, "one", "midway", "note"), "");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_refresh_adds_the_new_files_to_a_kernel_for_threads() {
    let (staff, handout) = (Folder::checkout(), handout());
    let new = regex::Regex::new(r"^(kernel/src/(devices|filesys|userprog|vm)|DESIGN-)").unwrap();
    for name in contents(&handout.root).keys().filter(|name| new.is_match(name)) {
        std::fs::remove_file(handout.path(name)).unwrap();
    }
    handout.write(".adzuki-issued", "");
    let lib = handout.read("kernel/src/lib.rs");
    let (start, end) = (lib.find("// The grader builds").unwrap(), lib.find("pub use").unwrap());
    handout.write("kernel/src/lib.rs", lib.replace(&lib[start..end], ""));
    handout.write("kernel/src/devices.rs", "// Mine\n");
    handout.adzuki("check alarm-zero").exits(0);
    handout
        .adzuki(&format!("check exit {PROJECT}"))
        .exits(1)
        .says("This kernel is for threads alone");

    let refresh = format!("handout . --refresh --root '{}'", repository().display());
    handout.adzuki(&refresh).exits(0).says("kernel/src/filesys/inode.rs").says("pub mod userprog;");
    assert_eq!(handout.read("kernel/src/devices.rs"), "// Mine\n");
    assert!(!handout.read("kernel/src/lib.rs").contains("userprog"));
    assert_eq!(handout.read("kernel/src/userprog.rs"), staff.read("staff/starter/src/userprog.rs"));
    std::fs::remove_file(handout.path("kernel/src/userprog/elf.rs")).unwrap();
    handout.adzuki(&refresh).exits(0).never_says("Added");
}
