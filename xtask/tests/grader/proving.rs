//! `mutants`, `stress`, seeds and generated programs.

use crate::support::Folder;

const SLEEP_BODY: &str = "saturating_add(duration));\n        scheduler::block(off);\n    });";

#[test]
fn a_planted_bug_that_no_longer_applies_is_an_error() {
    let course = Folder::checkout();
    course.replace("kernel/src/scheduler.rs", "self.dead = None;", "self.dead.take();");
    course.adzuki("mutants").exits(2).says("`dead-threads-leak` no longer applies");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test slow_`"]
fn slow_mutants_tells_catches_from_misses_and_errors() {
    let course = Folder::checkout_without_long_tests();
    let bug = |name: &str, replace: &str| {
        format!(
            "[[mutant]]\nname = '{name}'\nbug = ''\nedits = [{{ file = 'timer.rs', find = '<= 0', replace = '{replace}' }}]\n"
        )
    };
    course.write(
        "staff/mutants/own.toml",
        bug("own-harmless", "< 1") + &bug("own-real", "< 0") + &bug("broken", "<"),
    );
    // The slow second kernel has its turn in CI's own run of `mutants`.
    crate::support::copy(&course.path("kernel/src"), &course.path("staff/second-kernel/src"));
    std::fs::remove_file(course.path("staff/second-kernel/src/table.rs")).unwrap();

    let tried = course.adzuki("mutants 'own-*'");
    tried
        .exits(1)
        .says("MISSED own-harmless")
        .says("caught own-real: \n    costs:    ")
        .never_says(" 0.0% of `--suite all`\n    extended")
        .says("% of `--suite all`\n    extended: alarm-random ");
    tried.says("The stock suite catches 0 of 2.\nAll the tests together catch 1 of 2.");
    course.adzuki("mutants broken").exits(2).says("does not compile").never_says("caught");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_seed_moves_the_ticks_the_same_way_each_time() {
    let course = Folder::checkout();
    let log = |seed: u32| {
        course
            .adzuki(&format!("run race-sleep --seed {seed}"))
            .exits(0)
            .stdout
            .replace(&format!("seed={seed}"), "")
    };
    assert_eq!(log(1), log(1));
    assert!((2..6).any(|seed| log(seed) != log(1)));
    course
        .adzuki("stress 'priority-donate-*' alarm-single race-sleep --seeds 2")
        .exits(0)
        .says("passed with each of 2 seeds");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn stress_finds_a_race_and_its_command_replays_it() {
    let course = Folder::checkout();
    let with_a_window =
        "saturating_add(duration));\n    });\n    interrupts::without(scheduler::block);";
    course.replace("kernel/src/timer.rs", SLEEP_BODY, with_a_window);
    let stressed = course.adzuki("stress");
    stressed.exits(1).says("is not blocked").says("--seed 1 --gdb");
    let replay = stressed
        .stdout
        .lines()
        .find_map(|line| line.strip_prefix("Replay it:     adzuki "))
        .unwrap();
    course.adzuki(replay).exits(1).says("is not blocked");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_failing_program_is_shrunk_to_a_few_steps() {
    let course = Folder::checkout();
    course.replace("kernel/src/donation.rs", "next = scheduler.thread(id).donee;", "next = None;");
    let checked = course.adzuki("check priority-random");
    checked.exits(1).says("Broken rule: ").says("- Expected next: ").says("+ What happened: ");
    let scripts: Vec<_> =
        checked.stdout.lines().filter(|line| line.contains(", priority ")).collect();
    let steps: usize = scripts.iter().map(|script| script.split(';').count()).sum();
    assert!((3..=4).contains(&scripts.len()) && steps <= 10, "{}", checked.text);
    course.adzuki("verify target/grade").exits(1).says("Broken rule: ");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn generated_programs_accept_the_second_kernels_choices() {
    let course = Folder::checkout();
    course.adzuki("stress priority-random --seeds 6 --kernel staff/second-kernel/src").exits(0);
}
