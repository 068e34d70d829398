//! What the extended suite says and does, beyond catching the planted bugs.

use serde_json::json;

use crate::debugging::debug;
use crate::support::Folder;

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_race_names_its_call_and_line_and_replays_under_gdb() {
    let course = Folder::checkout();
    let early_look =
        "let is_taken = interrupts::without(|off| self.0.borrow_mut(off).holder.is_some());";
    course.replace(
        "kernel/src/sync/lock.rs",
        "(&self) -> bool {",
        &format!("(&self) -> bool {{ {early_look}"),
    );
    course.replace("kernel/src/sync/lock.rs", "if state.holder.is_some()", "if is_taken");
    let line = course
        .read("kernel/src/sync/lock.rs")
        .lines()
        .position(|line| line.contains(early_look))
        .unwrap()
        + 1;

    let checked = course.adzuki("check race-calls");
    let place = format!("try_acquire at kernel/src/sync/lock.rs:{line}\n");
    checked.exits(1).says("'s \"try-acquire lock B\", as interrupts came back on.").says(&place);
    let replay =
        checked.stdout.lines().find_map(|line| line.strip_prefix("  Rerun: adzuki ")).unwrap();
    course.adzuki(replay).exits(1).says(&place);
    let (gdb, grader) = debug(
        &course,
        &format!("{replay} --gdb"),
        &["break machine::exam::places::announce", "continue", "bt"],
    );
    gdb.says(&format!("kernel/src/sync/lock.rs:{line}"));
    assert!(grader.contains("FAIL tests/threads/race-calls"), "{grader}");
    course.adzuki("run alarm-zero --program 1y0").exits(2).says("runs no programs");
    course.adzuki("run race-calls --program 1q0").exits(2).says("not a program");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_handler_that_scans_the_sleepers_gets_a_remark_and_its_points() {
    let course = Folder::checkout();
    course.adzuki("check alarm-cost").exits(0).never_says("Remark");
    let scan =
        "let _ = core::hint::black_box(sleepers.iter().filter(|sleeper| sleeper.due < 0).count());";
    course.replace(
        "kernel/src/timer.rs",
        "while let Some(sleeper)",
        &format!("{scan} while let Some(sleeper)"),
    );
    let remark = "the timer's handler seems to look at every sleeper";
    for emulator in ["--qemu", "--bochs"] {
        course
            .adzuki(&format!("check alarm-cost --format html,junit,gradescope {emulator}"))
            .exits(0)
            .says(remark);
    }
    for report in ["grade", "report.json", "report.html", "junit.xml", "results.json"] {
        assert!(
            course.read(&format!("target/grade/{report}")).contains("look at every sleeper"),
            "{report}"
        );
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_table_of_answers_fails_and_the_staffs_seed_is_in_the_report() {
    let course = Folder::checkout_with_only(&["priority-donate-try"]);
    let shows = "machine::println!(\"{name} at {priority:?}\"); let context =";
    course.replace("kernel/src/thread.rs", "let context =", shows);
    let threads = |seed: u32| -> Vec<String> {
        let ran = course.adzuki(&format!("run priority-donate-try --seed {seed}"));
        ran.exits(0)
            .stdout
            .lines()
            .filter(|line| line.starts_with("[kernel]"))
            .map(String::from)
            .collect()
    };
    assert_eq!(threads(1), threads(1));
    assert_ne!(threads(1).last(), threads(2).last());

    // This donates only what the test is written with.
    course.submit("in/a", "kernel/src");
    course.replace(
        "in/a/kernel/src/donation.rs",
        ".fold(base,",
        ".filter(|lent| lent.get() == 40).fold(base,",
    );
    course.adzuki("grade in/a --out out --seed 77 --format html").exits(1);
    let report = course.json("out/a/report.json");
    let replay = "cargo xtask check --suite stock --seed 77";
    assert_eq!(
        json!([report["score"], report["seed"], report["replay"]]),
        json!([0.0, 77, replay])
    );
    let grade = course.read("out/a/grade");
    assert!(
        grade.contains(replay) && grade.contains("Run again (with other priorities: 31="),
        "{grade}"
    );
    course.adzuki("grade in/a --out out --seed 78").never_says("unchanged");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn reports_say_what_went_wrong_and_how_much_was_audited() {
    let course = Folder::checkout();
    course
        .adzuki("check")
        .exits(0)
        .says("more tests, for the bugs that these miss: adzuki check --suite all");
    course.adzuki("check alarm-random").exits(0).never_says("more tests");
    let report = course.json("target/grade/report.json");
    let test = report["tests"]
        .as_array()
        .unwrap()
        .iter()
        .find(|test| test["name"] == "alarm-random")
        .unwrap();
    assert!(test["coverage"]["steps"].as_u64().unwrap() > 1000);
    assert_eq!(test["coverage"]["steps"], test["coverage"]["audited"]);

    let starter = "--kernel staff/starter/src";
    let checked =
        course.adzuki(&format!("check priority-change mlfqs-nice-2 --format html {starter}"));
    checked.exits(1).says("but should be 1904.00 ± 50.").says("1904.00      ± 50  too low");
    let reason = "Expected &quot;Thread 2 now lowering priority.&quot;, but got &quot;Thread 2 should have just lowered";
    assert!(course.read("target/grade/report.html").contains(reason));

    course.adzuki(&format!("run priority-change --trace {starter}")).exits(1);
    let page = course.read("target/trace/priority-change.html");
    let (_, marked) = page.split_once("id=\"wrong\"").unwrap();
    let expected =
        marked.find("expected: (priority-change) Thread 2 now lowering priority.").unwrap();
    assert!(
        marked[expected..]
            .split("(priority-change) ")
            .nth(2)
            .unwrap()
            .starts_with("Thread 2 should have just lowered")
    );
}

#[test]
fn a_course_with_older_rubrics_goes_without_the_later_tests() {
    let course = Folder::checkout();
    course.replace("expected/Rubric.alarm-extended", "5\talarm-random\n", "");
    course.adzuki("list --suite all").exits(0).never_says("alarm-random");
    std::fs::remove_file(course.path("expected/alarm-random.ck")).unwrap();
    course.adzuki("list --suite all").exits(0);
    course.replace("expected/Rubric.alarm-extended", "2\talarm-exact\n", "");
    course.adzuki("list").exits(2).says("`alarm-exact` has no rubric line");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_a_mechanical_mutation_is_caught_recorded_or_missed() {
    let course = Folder::checkout_without_long_tests();
    std::fs::remove_dir_all(course.path("staff/second-kernel/src")).unwrap();
    crate::support::copy(&course.path("kernel/src"), &course.path("staff/second-kernel/src"));
    let line = course
        .read("kernel/src/timer.rs")
        .lines()
        .position(|line| line == "    if duration <= 0 {")
        .unwrap()
        + 1;
    let mutation = |replacement: &str| {
        let span =
            json!({"start": {"line": line, "column": 17}, "end": {"line": line, "column": 21}});
        let name = format!("kernel/src/timer.rs:{line}:17: use {replacement}");
        json!({"name": name, "file": "kernel/src/timer.rs", "span": span, "replacement": replacement, "diff": "a diff"})
    };
    course.write("list.json", json!(["> 0", "< 1", "<= -0", "<"].map(mutation)).to_string());
    course.stand_in("cargo-mutants", "case \"$*\" in *staff*) echo '[]';; *) cat list.json;; esac");
    let names = "['kernel/src/timer.rs: use < 1', 'kernel/src/timer.rs: use > 0']";
    course.write(
        "staff/survivors.toml",
        format!("[[survivors]]\nreason = 'The same.'\nmutations = {names}"),
    );

    let tried = course.adzuki("mutants --mechanical");
    tried
        .exits(1)
        .says("MISSED kernel/src/timer.rs: use <= -0\na diff")
        .says("STALE kernel/src/timer.rs: use > 0");
    tried.says("Of 4 mutations, 1 do not compile, 1 are caught, 1 are recorded as allowed, and 1 are missed.");
}
