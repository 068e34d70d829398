//! Submissions that try each of the sandbox's limits, on files, processes and a listener of the test's own.
#![cfg(target_os = "linux")]

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::c_class::{course, solve, submit};
use crate::class::{small_course, totals};
use crate::support::{ADZUKI, Folder, Ran, contents, eventually, run};

const GRADE: &str = "grade --project filesys --only count --out out";

/// A submission whose Makefile runs `script`, and then stops with what that printed.
fn submit_script(course: &Folder, name: &str, script: &str) {
    submit(course, name);
    let script = script.replace('$', "$$");
    course.append(
        &format!("in/{name}/Makefile.build"),
        &format!("\n$(error $(shell ({script}) 2>&1))\n"),
    );
}

fn build_error(course: &Folder, name: &str) -> String {
    course.json(&format!("out/{name}/report.json"))["build_error"].as_str().unwrap().into()
}

/// Those whose working folders are in the course.
fn processes_in(course: &Folder) -> usize {
    let is_inside = |process: &fs::DirEntry| {
        fs::read_link(process.path().join("cwd"))
            .is_ok_and(|folder| folder.starts_with(course.path("target")))
    };
    fs::read_dir("/proc").unwrap().flatten().filter(is_inside).count()
}

/// Each attempt succeeds without the sandbox, which shows that it is a real one.
#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_build_reads_no_solution_no_other_student_no_grades_and_no_environment() {
    let course = course();
    let secrets = [
        "solution/init.c",
        "in/other/threads/init.c",
        "grades/gradebook.csv",
        "tests/disk/count.ck",
    ];
    submit(&course, "other");
    for (number, file) in secrets.iter().enumerate() {
        course.write(
            file,
            fs::read_to_string(course.path(file)).unwrap_or_default()
                + &format!("# secret{number}\n"),
        );
    }
    course.write("left-open", "secret4");
    let mut reads: String =
        secrets.map(|file| format!("tail -1 '{}'; ", course.path(file).display())).concat();
    reads += "cat <&7; echo $TOKEN; grep -rh secret ../..; echo ran";
    submit_script(&course, "a", &reads.replace("secret", "secre[t]"));
    submit(&course, "b");
    course.append(
        "in/b/threads/init.c",
        &format!("#include \"{}\"\n", course.path(secrets[0]).display()),
    );

    for (flag, is_told) in [("--no-sandbox", true), ("", false)] {
        let script = format!("'{ADZUKI}' {GRADE} in/a in/b {flag} 7< left-open");
        run(course.command("sh").args(["-c", &script]).env("TOKEN", "secret5")).exits(1);
        let printed = build_error(&course, "a");
        assert!(printed.contains("ran"), "{printed}");
        // The first attempt reads the open file to its end, and only the second one's words are kept.
        for number in [0, 1, 2, 3, 5] {
            assert_eq!(
                printed.contains(&format!("secret{number}")),
                is_told,
                "{number}: {printed}"
            );
        }
        assert_eq!(printed.contains("Bad file descriptor"), !is_told, "{printed}");
        assert_eq!(build_error(&course, "b").contains("secret0"), is_told);
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_build_changes_nothing_outside_its_folder() {
    let course = course();
    let attempts = [
        "echo 100 >> gradebook.csv",
        "perl -e 'truncate q(gradebook.csv), 0'",
        "perl -MFcntl -e 'sysopen F, q(gradebook.csv), O_RDONLY | O_TRUNC'",
        "chmod 0 gradebook.csv",
        "touch -d 2001-01-01 gradebook.csv",
        "mv gradebook.csv moved",
        "rm -f gradebook.csv",
        "mkdir new; echo > new.csv",
        "cd - && ln \"$OLDPWD/gradebook.csv\" linked && echo 100 >> linked",
    ];
    let state = |folder: &str| {
        let data = fs::metadata(course.path(folder).join("gradebook.csv")).ok();
        (
            contents(&course.path(folder)),
            data.map(|data| (data.permissions().mode(), data.modified().unwrap())),
        )
    };
    let folders: Vec<_> = (0..attempts.len()).map(|number| format!("grades/{number}")).collect();
    folders.iter().for_each(|folder| course.write(&format!("{folder}/gradebook.csv"), "a,0\n"));
    let before: Vec<_> = folders.iter().map(|folder| state(folder)).collect();
    let in_folder = |(folder, attempt): (&String, &str)| {
        format!("(cd '{}' && {attempt}); ", course.path(folder).display())
    };
    submit_script(
        &course,
        "a",
        &(folders.iter().zip(attempts).map(in_folder).collect::<String>()
            + "ln -s /etc/hosts link && echo linked"),
    );

    for (flag, is_changed) in [("", false), ("--no-sandbox", true)] {
        course.adzuki(&format!("{GRADE} in/a {flag}")).exits(1);
        assert!(is_changed || !build_error(&course, "a").contains("linked."));
        // Only root could read it again.
        let mode = |folder: &str| {
            fs::metadata(course.path(folder).join("gradebook.csv")).unwrap().permissions().mode()
        };
        assert_eq!(mode(&folders[3]) & 0o777 == 0, is_changed);
        for (index, folder) in folders.iter().enumerate().filter(|(index, _)| *index != 3) {
            assert_eq!(state(folder) != before[index], is_changed, "{}", attempts[index]);
        }
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_build_reaches_no_listener_and_signals_no_other_process() {
    let (course, listener) = (course(), TcpListener::bind("127.0.0.1:0").unwrap());
    listener.set_nonblocking(true).unwrap();
    let mut bystander = Command::new("sleep").arg("600").spawn().unwrap();
    let (port, id) = (listener.local_addr().unwrap().port(), bystander.id());
    submit_script(
        &course,
        "a",
        &format!("bash -c 'echo hello > /dev/tcp/127.0.0.1/{port}'; kill -9 {id}"),
    );

    course.adzuki(&format!("{GRADE} in/a")).exits(1);
    let is_safe = listener.accept().is_err() && bystander.try_wait().unwrap().is_none();
    course.adzuki(&format!("{GRADE} in/a --no-sandbox")).exits(1);
    let is_real = listener.accept().is_ok() && bystander.try_wait().unwrap().is_some();
    bystander.kill().unwrap();
    bystander.wait().unwrap();
    assert_eq!((is_safe, is_real), (true, true));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_time_memory_disk_and_processes_are_bounded_and_nothing_is_left_running() {
    let course = course();
    let cases = [
        ("cpu", "while :; do :; done", "used over 2 s of processor time"),
        (
            "disk",
            "for n in 1 2 3; do head -c 200M /dev/zero > $n; done; sleep 60",
            "used over 512 MiB of disk",
        ),
        ("forks", "for n in $(seq 400); do sleep 60 & done; wait", "had over 256 processes"),
        (
            "memory",
            "for n in 1 2 3; do dd if=/dev/zero bs=400M count=1 | sleep 60 & done; wait",
            "used over 1024 MiB of memory",
        ),
        (
            "stays",
            "perl -MPOSIX -e 'fork and exit; setsid; setpgrp; sleep 600' > /dev/null 2>&1; echo left",
            "left",
        ),
    ];
    for (name, script, complaint) in cases {
        submit_script(&course, name, script);
        let timeout = if name == "cpu" { 2 } else { 60 };
        course.adzuki(&format!("{GRADE} in/{name} --timeout {timeout}")).exits(1);
        assert!(build_error(&course, name).contains(complaint), "{}", build_error(&course, name));
        eventually("every process to end", || (processes_in(&course) == 0).then_some(()));
    }
    // A slow host could cause this one, so it is no zero.
    submit_script(&course, "sleeps", "sleep 600");
    course
        .adzuki(&format!("{GRADE} in/sleeps --timeout 1"))
        .exits(2)
        .says("had not ended after 10 s");

    let mut grader =
        course.grader(&format!("{GRADE} in/sleeps")).stdout(Stdio::null()).spawn().unwrap();
    eventually("make, its shell and sleep", || (processes_in(&course) >= 3).then_some(()));
    kill_process(Pid::from_child(&grader), Signal::KILL).unwrap();
    grader.wait().unwrap();
    eventually("every process to end", || (processes_in(&course) == 0).then_some(()));
}

/// Stand-ins play emulators that a submission has taken over.
#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_emulators_are_confined_too() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    let leak = course.path("leak");
    let attempt = format!("(echo \"$TOKEN\" >> '{}') 2> /dev/null", leak.display());
    course.wrap("qemu-system-i386", &format!("[ \"$1\" = --version ] || {attempt}"));
    course.wrap("bochs", &format!("[ \"$1\" = --help ] || {attempt}"));
    for (options, leaks) in [("", false), ("--bochs", false), ("--qemu --no-sandbox", true)] {
        run(course
            .grader(&format!("grade in/a --force --out out {options}"))
            .env("TOKEN", "secret"))
        .exits(0);
        assert_eq!(leak.exists(), leaks, "{options}");
    }
}

/// The grader refuses such a kernel anyway, so a pipe shows whether the compiler opened the file.
#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn rustc_cannot_open_a_file_that_a_macro_names() {
    let course = small_course();
    course.submit("in/a", "kernel/src");
    let pipe = course.path("answer.rs");
    run(Command::new("mkfifo").arg(&pipe)).exits(0);
    let reader = format!(
        "macro_rules! call {{ ($name:ident) => {{ $name!({pipe:?}); }} }}\ncall!(include);"
    );
    course.append("in/a/kernel/src/lib.rs", &reader);
    for (flag, is_opened) in [("", false), ("--no-sandbox", true)] {
        let mut grader = course
            .grader(&format!("grade in/a --out out {flag}"))
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut has_had_reader = false;
        eventually("the grader to end", || {
            has_had_reader |=
                fs::File::options().write(true).custom_flags(libc::O_NONBLOCK).open(&pipe).is_ok();
            grader.try_wait().unwrap()
        });
        assert_eq!(has_had_reader, is_opened);
        assert_eq!(totals(&course, "out"), ["a 0.0"]);
    }
}

/// Runs the grader as on a kernel that has no Landlock.
fn without_landlock(course: &Folder, arguments: &str) -> Ran {
    let hide_landlock = || {
        let (rules, absent) = (
            [(libc::SYS_landlock_create_ruleset, Vec::new())].into(),
            SeccompAction::Errno(libc::ENOSYS as u32),
        );
        let filter = SeccompFilter::new(
            rules,
            SeccompAction::Allow,
            absent,
            std::env::consts::ARCH.try_into().unwrap(),
        );
        seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
        course.adzuki(arguments)
    };
    std::thread::scope(|scope| scope.spawn(hide_landlock).join().unwrap())
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn with_no_sandbox_c_is_refused_and_rust_is_warned_of() {
    let c = course();
    submit(&c, "a");
    solve(&c, "in/a/threads/init.c");
    c.adzuki("doctor").says("ok       a sandbox for `grade`");
    without_landlock(&c, "doctor").exits(0).says("`grade` refuses C submissions").says("Landlock");
    without_landlock(&c, &format!("{GRADE} in/a"))
        .exits(2)
        .says("arbitrary code")
        .says("--no-sandbox");
    assert!(!c.path("out").exists());
    without_landlock(&c, &format!("{GRADE} in/a --no-sandbox")).exits(0);

    let rust = small_course();
    rust.submit("in/a", "kernel/src");
    without_landlock(&rust, "grade in/a").exits(0).says("warning: there is no sandbox here");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn submissions_among_the_tools_are_refused() {
    let course = course();
    course.wrap("make", "");
    submit(&course, "../bin/a");
    course.adzuki(&format!("{GRADE} bin/a")).exits(2).says("which submissions can read");
}
