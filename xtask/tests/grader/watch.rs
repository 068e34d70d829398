//! `check --watch`.

use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};

use crate::class::small_course;

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn each_save_gives_a_new_verdict_with_the_last_failures_first() {
    let course = small_course();
    let (right, rubric) = (course.read("kernel/src/timer.rs"), course.read("expected/Rubric.few"));
    let (output, input) = std::io::pipe().unwrap();
    let mut grader = course
        .grader("check --watch")
        .stdout(input.try_clone().unwrap())
        .stderr(input)
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(output).lines().map(Result::unwrap);
    let mut next_round = || {
        lines
            .by_ref()
            .take_while(|line| !line.starts_with("Waiting for a file"))
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert!(next_round().contains("All 2 tests passed."));

    course.plant_in_sleep("panic!(\"oops\");");
    assert!(next_round().contains("FAIL tests/threads/alarm-zero"));

    course.write("expected/Rubric.few", "half a line");
    assert!(next_round().contains("error: "));
    course.write("expected/Rubric.few", rubric);
    let round = next_round();
    assert!(
        round.find("alarm-zero still fails").unwrap() < round.find("pass tests/").unwrap(),
        "{round}"
    );

    // An editor's own files start no round, so this one sees the fixed kernel.
    course.write("kernel/src/.timer.rs.swp", "");
    std::thread::sleep(std::time::Duration::from_millis(500));
    course.write("kernel/src/timer.rs", right);
    let round = next_round();
    assert!(
        round.contains("alarm-zero now passes.") && round.contains("All 2 tests passed."),
        "{round}"
    );
    assert_eq!(course.json("target/grade/report.json")["score"], 100.0);

    kill_process(Pid::from_child(&grader), Signal::INT).unwrap();
    assert_eq!(grader.wait().unwrap().code(), Some(130));
}
