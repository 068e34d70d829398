//! Tools unlike ours, most of them stand-ins that behave as the real ones do.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::c_trees::{VERDICTS, tree};
use crate::support::{ADZUKI, Folder, run};

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_toolchains_own_linker_is_told_where_its_libraries_are() {
    let course = Folder::checkout();
    // Like rustup's here, this Rust has a linker but not the library's source.
    course.stand_in("rustc", "exit 1");
    course.write("lib/rustlib/etc/empty", "");
    // As on macOS. GNU ld does the linking, without the options that only LLD takes.
    let needs_llvm = format!(
        "case \"$DYLD_FALLBACK_LIBRARY_PATH\" in '{}'*) ;; *) echo no libLLVM.dylib; exit 1;; esac",
        course.path("lib").display()
    );
    let ld = which::which("ld").unwrap();
    let link =
        format!("[ \"$1\" = -flavor ] && shift 2; exec '{}' -melf_i386 \"$@\"", ld.display());
    course.stand_in("../lib/rustlib/host/bin/rust-lld", &format!("{needs_llvm}\n{link}"));
    course.adzuki("doctor").says("host/bin/rust-lld");
    course.adzuki("check alarm-zero").exits(0);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_missing_compiler_is_replaced_and_cc_is_honoured() {
    let tree = tree();
    tree.replace("src/Make.config", "CC = gcc", "CC = gcc-0.1");
    let replaced = "Compiling with `gcc -m32`: the tree names `gcc-0.1 -m32`";
    tree.adzuki("doctor").exits(0).says(replaced).says("-fno-pie");
    tree.adzuki("check greet").exits(0).says(replaced);

    let log = format!("echo \"$@\" >> '{}'", tree.path("calls").display());
    tree.stand_in("my-cc", &format!("{log}; exec gcc \"$@\""));
    run(tree.grader("doctor").env("CC", "my-cc")).exits(0).says("`my-cc -m32`");
    run(tree.grader("check greet").env("CC", "my-cc")).exits(0).says("CC asks for it");
    assert!(tree.read("calls").contains("threads/init.c"));
    run(tree.grader("check greet").env("CC", "no-cc")).exits(2).says("CC is `no-cc`");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_host_that_is_not_an_x86_uses_cross_tools_or_offers_them() {
    let tree = tree();
    let tools = ["gcc", "ld", "objcopy"];
    for tool in tools {
        for prefix in ["", "x86_64-linux-gnu-", "i686-linux-gnu-"] {
            tree.stand_in(&format!("{prefix}{tool}"), "echo 'only for aarch64' >&2; exit 1");
        }
    }
    tree.adzuki("check").exits(2).says("gcc-i686-linux-gnu").never_says("Score");
    for tool in tools {
        let real = which::which(tool).unwrap();
        tree.stand_in(
            &format!("i686-linux-gnu-{tool}"),
            &format!("exec '{}' \"$@\"", real.display()),
        );
    }
    let checked = tree.adzuki("check greet");
    checked
        .exits(0)
        .says("Compiling with `i686-linux-gnu-gcc")
        .says("Linking with `i686-linux-gnu-ld`");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn strict_compilers_and_those_that_keep_sse_build_old_trees() {
    let tree = tree();
    let old_c = "volatile int cleared[2];\n\
                 int *loose (char *text) { print (text); return text; }\n\
                 int implicit (void) { return later (); }\n\
                 int later () { return 1; }\n\
                 struct big { int words[8]; } one, other;\n";
    tree.replace("src/threads/init.c", "static int same", &format!("{old_c}static int same"));
    tree.replace("src/threads/init.c", "  ticks = 0;", "  ticks = 0;\n  one = other;");
    tree.wrap("gcc", "set -- -march=x86-64 \"$@\"");
    tree.adzuki("check greet").exits(0).says("-mno-sse");

    // As gcc 14 does, which `.ci/debian-13` has for real.
    let strict = "case \"$*\" in *-fpermissive*) ;; *) for word; do shift; \
                  [ \"$word\" = -w ] || set -- \"$@\" \"$word\"; done; \
                  set -- \"$@\" -Werror=implicit-function-declaration;; esac";
    tree.wrap("gcc", strict);
    tree.adzuki("check greet").exits(0).says("-fpermissive");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn bochs_gets_the_settings_that_it_can_use() {
    let tree = tree();
    let refuse = |setting: &str| {
        format!(
            "line=$(grep -sn '{setting}' bochsrc) && {{ echo \"bochsrc:${{line%%:*}}: malformed\"; exit 1; }}\n"
        )
    };
    let script = refuse("^sound")
        + &refuse("fastboot")
        + "grep -sq 'lgpl-latest$' bochsrc && { echo 'cannot open a ROM'; exit 1; }\n\
           grep -sq bochs-latest bochsrc && { echo 'exception with no resolution'; exit 1; }\n\
           [ -e bochsrc ] && sed -i 's/latest.bin/latest/; $a sound: driver=dummy' bochsrc";
    tree.wrap("bochs", &script);
    tree.adzuki("check --bochs").exits(1).says(VERDICTS).says("endless loop with interrupts off");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_gdb_that_knows_the_i386_is_the_one_named() {
    let course = Folder::checkout();
    course.stand_in("gdb", "echo 'Undefined item: \"i386\".' >&2; exit 1");
    course.stand_in("gdb-multiarch", "exit 0");
    course.adzuki("doctor").says("bin/gdb-multiarch");
    let mut grader = course.grader("run alarm-zero --gdb").stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(grader.stdout.take().unwrap()).lines().map(Result::unwrap);
    let command = lines.find(|line| line.contains("target remote")).unwrap();
    kill_process(Pid::from_child(&grader), Signal::TERM).unwrap();
    grader.wait().unwrap();
    assert!(command.starts_with("    gdb-multiarch -q"), "{command}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_run_under_nohup_outlasts_a_hang_up() {
    let course = Folder::checkout();
    course.wrap("qemu-system-i386", "kill -HUP $PPID");
    run(course.command("nohup").args([ADZUKI, "check", "alarm-zero"])).exits(0);
    run(course.command("env").args(["--default-signal=HUP", ADZUKI, "check", "alarm-zero"]))
        .exits(129);
}

/// Rust's own library is compiled afresh for this.
#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_libraries_may_keep_their_metadata_apart() {
    let course = Folder::checkout();
    let mut check = course.grader("check alarm-zero");
    check
        .env("CARGO_UNSTABLE_NO_EMBED_METADATA", "true")
        .env("ADZUKI_CACHE", course.beside("cache"));
    run(&mut check).exits(0);
}
