//! `run --gdb` with real gdb, and `run --trace`.

use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::Stdio;

use crate::support::{Folder, Ran, run};

/// Attaches with the very command that the grader prints. Returns gdb's output, then the grader's.
pub fn debug(course: &Folder, arguments: &str, commands: &[&str]) -> (Ran, String) {
    let mut grader = course.grader(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(grader.stdout.take().unwrap());
    let attach = (&mut output)
        .lines()
        .map(Result::unwrap)
        .find(|line| line.starts_with("    gdb "))
        .unwrap();
    assert!(attach.contains("target remote 127.0.0.1:"));

    let mut gdb = course.command("gdb");
    gdb.args(&shell_words::split(&attach).unwrap()[1..]).args(["-nx", "-batch"]);
    let session = run(
        gdb.args(commands.iter().chain(&["delete", "detach"]).flat_map(|command| ["-ex", command]))
    );
    let mut rest = String::new();
    output.read_to_string(&mut rest).unwrap();
    grader.wait().unwrap();
    (session, rest)
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn gdb_breaks_on_a_function_and_shows_callers_and_variables() {
    let course = Folder::checkout();
    let commands =
        ["shell sleep 2", "break kernel::timer::sleep", "continue", "print duration", "bt", "list"];
    let (gdb, grader) = debug(&course, "run alarm-negative --gdb --timeout 1", &commands);
    gdb.says("$1 = -100").says("scenarios::stock::alarm::negative").says("if duration <= 0 {");
    assert!(grader.ends_with("pass tests/threads/alarm-negative\n"), "{grader}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn breakpoints_do_not_move_the_ticks() {
    let course = Folder::checkout();
    let commands =
        ["break kernel::timer::sleep", "continue", "continue", "continue", "next", "next"];
    let (_, live) = debug(&course, "run alarm-exact --gdb", &commands);
    assert!(live.ends_with("pass tests/threads/alarm-exact\n"), "{live}");

    let (gdb, replayed) = debug(&course, "run race-lock --seed 7 --gdb", &commands);
    gdb.says("kernel::timer::sleep");
    assert_eq!(replayed.trim(), course.adzuki("run race-lock --seed 7").stdout.trim());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_busy_port_or_bochs_is_refused_with_a_way_out() {
    let course = Folder::checkout();
    course.adzuki("run alarm-zero --bochs --gdb").exits(2).says("no gdb stub").says("--qemu");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    course
        .adzuki(&format!("run alarm-zero --gdb --gdb-port {port}"))
        .exits(2)
        .says("cannot listen on port");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_trace_shows_donation_only_when_the_kernel_donates() {
    let course = Folder::checkout();
    course.adzuki("run priority-donate-nest --trace").exits(0).never_says("[trace]");
    let page = course.read("target/trace/priority-donate-nest.html");
    for part in [
        ">31→32<",
        ">31→33<",
        ">32→33<",
        "high: acquire b, held by medium, who waits for main",
        "High thread finished.",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("<script") && !page.contains("http:") && !page.contains("src="));

    course.adzuki("run priority-donate-nest --trace --kernel staff/starter/src").exits(1);
    let page = course.read("target/trace/priority-donate-nest.html");
    assert!(page.contains("medium: acquire a, held by main") && !page.contains('→'));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_long_trace_is_whole_and_a_kernels_text_stays_text() {
    let course = Folder::checkout();
    course.plant_in_sleep("if duration > 5000 { machine::println!(\"<script>\"); }");
    course.adzuki("run mlfqs-load-60 --trace").exits(0);
    let page = course.read("target/trace/mlfqs-load-60.html");
    assert!(
        page.contains(">load 59<") && page.contains("After 178 seconds") && page.len() < 1 << 20
    );
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn gdb_prints_collections_and_thread_ids_readably() {
    let course = Folder::checkout();
    course.plant_in_sleep(
        "use alloc::collections::*;
        let list = alloc::vec![Some(3), None];
        let mut ring = VecDeque::with_capacity(4);
        ring.push_back(2); ring.push_front(1);
        let map: BTreeMap<u32, i64> = (0..90).map(|key| (key, 2 * key as i64)).collect();
        let (set, empty) = (BTreeSet::from([machine::context::current()]), BTreeMap::<u8, u8>::new());
        let (heap, text) = (BinaryHeap::from([4, 9]), alloc::string::String::from(\"hi\"));
        #[inline(never)] fn stop_here() {}
        stop_here();
        core::hint::black_box((&list, &ring, &map, &set, &empty, &heap, &text));",
    );
    let commands = [
        "break kernel::timer::sleep::stop_here",
        "continue",
        "up",
        "set print array off",
        "info locals",
    ];
    let (gdb, _) = debug(&course, "run alarm-zero --gdb", &commands);
    let shown = gdb.text.split_whitespace().collect::<Vec<_>>().join(" ").replace("{ ", "{");
    for expected in [
        "list = Vec(len 2) = {Some(3), None}",
        "ring = VecDeque(len 2) = {1, 2}",
        &format!(
            "map = BTreeMap(len 90) = {{{}}}",
            (0..90).map(|key| format!("[{key}] = {}", 2 * key)).collect::<Vec<_>>().join(", ")
        ),
        "set = BTreeSet(len 1) = {thread 0 'main'}",
        "empty = BTreeMap(len 0)",
        "heap = BinaryHeap(len 2) = {9, 4}",
        "text = 'hi'",
    ] {
        assert!(shown.contains(expected), "no `{expected}` in {shown}");
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn one_command_lists_every_thread_and_leaves_the_run_as_it_was() {
    let course = Folder::checkout();
    let commands = ["break kernel::timer::sleep", "ignore 1 2", "continue", "threads"];
    for options in ["", "--exact"] {
        let (gdb, grader) =
            debug(&course, &format!("run alarm-priority --gdb {options}"), &commands);
        let of = |heading: &str| {
            gdb.stdout.split("\n\n").find(|part| part.contains(heading)).expect(&gdb.text)
        };
        assert!(of("'main' is suspended").contains("scenarios::stock::alarm::priority"));
        assert!(of("'priority 30' is suspended").contains("kernel::timer::sleep"));
        assert!(of("'priority 28' is running").contains("kernel::timer::sleep"));
        assert!(!of("'priority 21' has not run yet").contains('#'));
        assert!(grader.ends_with("pass tests/threads/alarm-priority\n"), "{grader}");
    }

    let tree = crate::c_extended::tree("stanford");
    let (gdb, grader) = debug(
        &tree,
        "run alarm-own --gdb",
        &["threads", "break timer_sleep", "continue", "threads"],
    );
    gdb.says("There are no threads yet").says("'main' is running\n#0  timer_sleep");
    assert!(
        gdb.stdout.split_once("'borrower' is blocked").unwrap().1.contains("in lock_acquire"),
        "{}",
        gdb.text
    );
    assert!(grader.ends_with("pass tests/threads/alarm-own\n"), "{grader}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn gdb_can_share_the_terminal_and_ctrl_c_is_then_its_own() {
    let course = Folder::checkout();
    // The shell's parent is gdb, whose own is the grader.
    let interrupt = "shell kill -INT $(cut -d ' ' -f 4 /proc/$PPID/stat); sleep 0.3";
    course.write(
        "typed",
        format!("break kernel::timer::sleep\ncontinue\n{interrupt}\nprint duration\ncontinue\n"),
    );
    let typed = std::fs::File::open(course.path("typed")).unwrap();
    run(course.grader("run alarm-negative --attach").stdin(typed))
        .exits(0)
        .says("$1 = -100")
        .says("pass tests/threads/alarm-negative")
        .never_says("another terminal");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn no_number_of_stops_changes_what_the_kernel_prints() {
    let course = Folder::checkout();
    let stops = [
        "break kernel::timer::sleep",
        "continue",
        "shell sleep 0.3",
        "stepi 50",
        "ignore 1 99",
        "continue",
    ];
    let (_, stopped) = debug(&course, "run alarm-priority --gdb --exact", &stops);
    assert_eq!(stopped.trim(), course.adzuki("run alarm-priority").stdout.trim());
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn the_live_machine_can_be_changed() {
    let course = Folder::checkout();
    course.plant_in_sleep("assert!(duration != -100);");
    let commands = ["break kernel::timer::sleep", "continue", "set variable duration = -1"];
    let (_, grader) = debug(&course, "run alarm-negative --live", &commands);
    assert!(grader.ends_with("pass tests/threads/alarm-negative\n"), "{grader}");
}
