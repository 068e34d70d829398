//! Nothing is left behind, however the grader ends. These read Linux's /proc.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Ran, contents, eventually, run};

/// The emulators that are running in this checkout.
fn emulators(course: &Folder) -> Vec<Pid> {
    let is_ours = |process: &fs::DirEntry| {
        let folder = fs::read_link(process.path().join("cwd")).unwrap_or_default();
        let name = fs::read_to_string(process.path().join("comm")).unwrap_or_default();
        folder.starts_with(course.path("target"))
            && (name.starts_with("qemu") || name.starts_with("bochs-bin"))
    };
    let ours = fs::read_dir("/proc").unwrap().flatten().filter(is_ours);
    ours.filter_map(|process| Pid::from_raw(process.file_name().to_str()?.parse().ok()?)).collect()
}

fn course_that_never_ends() -> Folder {
    let course = Folder::checkout();
    course.plant_in_sleep("loop { if ticks() % 20 == 0 { machine::println!(\"on\"); let t = ticks(); while ticks() == t {} } }");
    course.append("expected/alarm-zero.ck", "@budget 3600\n@mips 128\n");
    course
}

fn start(course: &Folder, arguments: &str) -> Child {
    let grader =
        course.grader(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    eventually("an emulator", || emulators(course).pop());
    grader
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn no_emulator_survives_a_signal_to_the_grader() {
    let course = course_that_never_ends();
    for emulator in ["--qemu", "--bochs"] {
        for (signal, code) in
            [(Signal::INT, Some(130)), (Signal::TERM, Some(143)), (Signal::KILL, None)]
        {
            course.write("target/grade/report.json", "an old report");
            let mut grader = start(&course, &format!("check alarm-zero --timeout 100 {emulator}"));
            kill_process(Pid::from_child(&grader), signal).unwrap();
            assert_eq!(grader.wait().unwrap().code(), code);
            eventually("the emulator to end", || emulators(&course).is_empty().then_some(()));
            assert!(!course.path("target/grade/report.json").exists());
        }
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_closed_pipe_ends_the_run_quietly() {
    let course = course_that_never_ends();
    let mut grader = start(&course, "run alarm-zero --timeout 100");
    BufReader::new(grader.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    Ran::from(grader.wait_with_output().unwrap()).exits(141).never_says("panicked");
    assert_eq!(emulators(&course), []);
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_emulator_killed_from_outside_gives_no_verdict() {
    let course = course_that_never_ends();
    // Bochs ignores SIGTERM.
    for (emulator, signal) in
        [("--qemu", Signal::TERM), ("--qemu", Signal::KILL), ("--bochs", Signal::KILL)]
    {
        let mut grader = start(&course, &format!("run alarm-zero --timeout 100 {emulator}"));
        let mut lines = BufReader::new(grader.stdout.take().unwrap()).lines();
        lines.find(|line| line.as_ref().unwrap() == "[kernel] on").unwrap().unwrap();
        kill_process(emulators(&course)[0], signal).unwrap();
        assert!(lines.all(|line| !line.unwrap().contains("FAIL")));
        Ran::from(grader.wait_with_output().unwrap()).exits(2).says("stopped from outside");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_report_that_cannot_be_written_is_an_error() {
    let course = Folder::checkout();
    course.write("target/grade/tests", "a file in the folder's place");
    course.adzuki("check alarm-zero").exits(2).says("cannot write");
    assert!(!course.path("target/grade/report.json").exists());

    fs::remove_file(course.path("target/grade/tests")).unwrap();
    let mut under_actions = course.grader("check alarm-zero");
    under_actions.env("GITHUB_ACTIONS", "true").env("GITHUB_OUTPUT", "/dev/full");
    run(&mut under_actions).exits(2).says("No space left on device");
    let full = fs::File::create("/dev/full").unwrap();
    run(course.grader("list").stdout(full)).exits(2).says("No space left on device");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn an_emulator_that_is_stuck_neither_holds_the_grader_nor_fails_the_kernel() {
    let course = course_that_never_ends();
    let suspend_all = || {
        // One may have ended already.
        emulators(&course).into_iter().for_each(|pid| _ = kill_process(pid, Signal::STOP));
    };
    let is_printing = || {
        let logs = contents(&course.path("target/i386"));
        logs.values().any(|log| log.contains("on\n")).then_some(())
    };
    let mut grader = start(&course, "check alarm-zero --timeout 100");
    eventually("the kernel to print", is_printing);
    suspend_all();
    kill_process(Pid::from_child(&grader), Signal::TERM).unwrap();
    assert_eq!(eventually("the grader to end", || grader.try_wait().unwrap()).code(), Some(143));
    assert_eq!(emulators(&course), []);

    let mut grader = start(&course, "check alarm-zero --timeout 5");
    eventually("the grader to give up", || {
        suspend_all();
        grader.try_wait().unwrap()
    });
    Ran::from(grader.wait_with_output().unwrap())
        .exits(2)
        .says("stopped making progress")
        .never_says("FAIL");
}
