//! The manual's tutorials, run as they are written, and the names that its chapters give.

use std::io::Write;
use std::process::Stdio;

use regex::Regex;

use crate::c_extended;
use crate::handout::handout;
use crate::support::{ADZUKI, Folder, contents, repository};

fn page(name: &str) -> String {
    std::fs::read_to_string(repository().join(name)).unwrap()
}

/// Does what a page's blocks say. `at_prose` gets the text before each, with the block that came before that.
fn follow(name: &str, folder: &Folder, at_prose: impl Fn(&str, &str)) {
    let run_ours = format!("exec '{ADZUKI}' \"$@\"");
    folder.stand_in("adzuki", &run_ours);
    folder.stand_in(
        "cargo",
        &format!("export CARGO_PKG_NAME=adzuki\n[ $1 = xtask ] && shift && {run_ours}"),
    );
    let (text, mut commands, mut earlier) = (page(name), 0, "");
    for found in Regex::new(r"(?ms)(.*?)^```(\w+)\n(.*?)^```$").unwrap().captures_iter(&text) {
        let [prose, kind, block] = found.extract().1;
        at_prose(prose, earlier);
        // A file is named last before the block that is about it.
        let file = prose.rsplit('`').nth(1).unwrap_or_default();
        let lines =
            |mark| block.lines().filter_map(|line| line.strip_prefix(mark)).collect::<String>();
        match kind {
            "csv" => folder.write(file, block),
            "diff" => folder.replace(file, &lines("-"), &lines("+")),
            "console" => {
                for session in format!("\n{block}").split("\n$ ").skip(1) {
                    try_out(folder, session.trim_end());
                    commands += 1;
                }
            }
            _ => {}
        }
        earlier = block;
    }
    assert!(commands >= 4, "{name}");
}

/// `session` is a command, and then what it prints, with what is typed at gdb's prompt.
fn try_out(folder: &Folder, session: &str) {
    let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
    let mut shell = folder.command("sh");
    shell
        .args(["-c", &format!("exec 2>&1; {command}")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = shell.spawn().unwrap();
    let mut keyboard = child.stdin.take().unwrap();
    for typed in shown.lines().filter_map(|line| line.strip_prefix("(gdb) ")) {
        writeln!(keyboard, "{typed}").unwrap();
    }
    drop(keyboard);
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let output = output.replace("(gdb) ", "").replace('\r', "");

    let as_pattern = |line: &str| match line {
        "..." => "(?:.*\n)*?".to_owned(),
        _ => regex::escape(line).replace(r"\.\.\.", ".*") + "\n",
    };
    let pattern: String =
        shown.lines().filter(|line| !line.starts_with("(gdb) ")).map(as_pattern).collect();
    assert!(Regex::new(&format!("^{pattern}$")).unwrap().is_match(&output), "{command}\n{output}");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_students_first_half_hour() {
    let handout = handout();
    let before = contents(&handout.path("kernel"));
    follow("docs/tutorial.md", &handout, |_, _| {});
    assert!(contents(&handout.path("kernel")) == before);

    let readme = page("README.md");
    let failure = readme.split("```").nth(1).unwrap().trim_start_matches("text\n");
    assert!(page("docs/tutorial.md").contains(failure));
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_c_students_first_half_hour() {
    let tree = c_extended::tree("stanford");
    tree.replace("threads/Make.vars", "alarm-own", "alarm-zero");
    tree.write("tests/threads/alarm-zero.ck", tree.read("tests/threads/alarm-own.ck"));
    let (timer, start) = (tree.read("devices/timer.c"), "void timer_sleep (int64_t duration)\n{\n");
    follow("docs/c-tutorial.md", &tree, |prose, earlier| {
        if prose.contains("would wait out its timeout") {
            tree.replace("devices/timer.c", start, &format!("{start}{earlier}"));
        } else if prose.contains("Take the three lines out") {
            tree.write("devices/timer.c", &timer);
        }
    });
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn staff_go_from_download_to_gradebook() {
    follow("docs/staff-tutorial.md", &Folder::checkout(), |_, _| {});
}

#[test]
fn each_chapters_order_of_work_names_real_tests() {
    let course = Folder::checkout();
    let name = Regex::new(r"`([a-z*][a-z0-9*]*-[a-z0-9*-]+)`").unwrap();
    for project in ["threads", "userprog", "vm", "filesys"] {
        let chapter = page(&format!("docs/{project}-guide.md"));
        let steps =
            chapter.split("\n## ").find(|part| part.starts_with("An order of work")).unwrap();
        let names: Vec<_> =
            name.captures_iter(steps).map(|found| format!("'{}'", &found[1])).collect();
        assert!(names.len() > 8, "{project}");
        course
            .adzuki(&format!("list --suite all --project {project} {}", names.join(" ")))
            .exits(0);
    }
}

#[test]
fn every_page_is_in_the_contents_and_every_page_that_the_code_names_is_there() {
    let (pages, summary) = (contents(&repository().join("docs")), page("docs/SUMMARY.md"));
    for name in pages.keys().filter(|name| name.ends_with(".md") && *name != "SUMMARY.md") {
        assert!(summary.contains(&format!("]({name})")), "{name}");
    }
    let address = Regex::new(r"\bdocs/([a-z-]+\.md)").unwrap();
    for folder in ["expected", "kernel", "platforms", "staff", "tests", "user", "xtask"] {
        for (file, text) in contents(&repository().join(folder)) {
            for found in address.captures_iter(&text) {
                assert!(pages.contains_key(&found[1]), "{folder}/{file}: {}", &found[0]);
            }
        }
    }
}
