//! `verify`, and files as people save them.

use crate::support::{Folder, contents};

const LOG: &str = "Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting 'alarm-zero':\n\
                   (alarm-zero) begin\n(alarm-zero) PASS\n(alarm-zero) end\n\
                   Execution of 'alarm-zero' complete.\nTimer: 1 ticks\nPowering off...\n";

/// The same text, as different tools would save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let powershell =
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others =
        [windows, format!("\u{feff}{text}"), text.trim_end().into(), text.replace('\t', "   ")];
    others.into_iter().map(String::into_bytes).chain([powershell]).collect()
}

#[test]
fn prints_pintoss_lines_and_writes_nothing() {
    let course = Folder::checkout();
    course.write("logs/a/alarm-zero.output", LOG);
    course.write("logs/b/alarm-zero.output", LOG.replace("PASS", "pass"));
    let before = contents(&course.root);

    let one = course.adzuki("verify logs/a/alarm-zero.output");
    assert_eq!(one.exits(0).stdout, "pass tests/threads/alarm-zero\nAll 1 tests passed.\n");
    let both = course.adzuki("verify logs");
    both.exits(1).says("- (alarm-zero) PASS\n  + (alarm-zero) pass\n");
    both.says(
        "pass tests/threads/alarm-zero\nFAIL tests/threads/alarm-zero\n1 of 2 tests failed.\n",
    );
    assert!(contents(&course.root) == before);
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_result() {
    let course = Folder::checkout();
    course.write("alarm-zero.output", LOG);
    let listing = course.adzuki("list").stdout;
    for name in
        ["alarm-zero.output", "expected/alarm-zero.ck", "expected/Grading", "expected/Rubric.alarm"]
    {
        for saved in savings(&course.read(name)) {
            course.write(name, saved);
            course.adzuki("verify alarm-zero.output").exits(0);
            assert_eq!(course.adzuki("list").stdout, listing, "{name}");
        }
    }
}

#[test]
fn stray_bytes_and_escapes_in_a_log_are_harmless() {
    let course = Folder::checkout();
    course.write("alarm-zero.output", [b"\xff\xfa\0 noise\n", LOG.as_bytes()].concat());
    course.adzuki("verify alarm-zero.output").exits(0);
    course.write("alarm-zero.output", LOG.replace("PASS", "\x1b[2J\x07\u{9b}"));
    course
        .adzuki("verify alarm-zero.output")
        .exits(1)
        .says(r"\u{1b}[2J")
        .never_says("\x1b")
        .never_says("\u{9b}");
}

#[test]
fn wrong_calls_are_errors_and_not_failures() {
    let course = Folder::checkout();
    course.adzuki("verify nowhere").exits(2).says("there is no nowhere");
    course.adzuki("verify expected").exits(2).says("holds no NAME.output files");
    course.write("alarm-zer0.output", LOG);
    course.adzuki("verify alarm-zer0.output").exits(2).says("did you mean `alarm-zero`");
    course.write("alarm-zero.output", vec![b'x'; (16 << 20) + 1]);
    course.adzuki("verify alarm-zero.output").exits(2).says("over the limit of 16 MiB");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn colour_is_used_only_when_wanted() {
    let course = Folder::checkout();
    course.write("alarm-zero.output", LOG);
    let on_terminal = |setting: &str| {
        let line = format!("{setting} '{}' verify alarm-zero.output", crate::support::ADZUKI);
        let spawn = "import pty, sys; pty.spawn(['sh', '-c', sys.argv[1]])";
        crate::support::run(course.command("python3").args(["-c", spawn, &line]))
    };
    on_terminal("").says("\x1b[32mpass");
    on_terminal("NO_COLOR=1").says("pass tests/threads/alarm-zero").never_says("\x1b");
}
