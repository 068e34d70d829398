//! The extended tests of projects 2 to 4.

use crate::support::Folder;

const TABLE: &str = "expected/scripts/userprog.calls";

#[test]
fn they_take_their_share_of_each_part() {
    let course = Folder::checkout();
    course
        .adzuki("list --project vm --suite all")
        .exits(0)
        .never_says("warning")
        .says("lazy-program")
        .says("exec-empty")
        .never_says("path-dots");
    course
        .adzuki("list --project filesys --suite extended")
        .exits(0)
        .never_says("warning")
        .never_says("lazy-program");
    std::fs::remove_dir_all(course.path("expected/scripts")).unwrap();
    course.replace("Cargo.toml", "suite = \"stock\"", "suite = \"all\"");
    assert_eq!(course.adzuki("list --project userprog").exits(0).stdout.lines().count(), 80);
    course.adzuki("list --project userprog --suite extended").exits(2).says("no extended suite");
}

#[test]
fn a_mistake_in_a_script_is_placed() {
    let course = Folder::checkout();
    for (test, words) in [
        ("@test mine 1\nvalue count", ":4: nothing sets `count`"),
        ("@test mine\nvalue 1", ":3: write a name and its points"),
        ("@test mine 1\n@disk 9M\nvalue 1", ":4: write a whole number of pages"),
        ("@test mine 1\nmeasure { value 1 }", ":3: a `measure` block and a `@measure` line"),
        ("@test mine 1", ":3: give this test steps"),
    ] {
        course.write(TABLE, format!("@title Mine:\r\n@share 30%\r\n{test}"));
        course
            .adzuki("list --project userprog --suite all")
            .exits(2)
            .says(&format!("userprog.calls{words}"));
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_failure_is_shrunk_told_and_replayed() {
    let course = Folder::checkout();
    course.replace(
        "kernel/src/userprog/syscall.rs",
        "file.position = position;",
        "file.position = position.min(file.len());",
    );
    let checked = course
        .adzuki("check --project userprog --suite extended --seed 5 calls-random end-of-file");
    checked
        .exits(1)
        .says("`tell f` gave 1000, and should give 5000.")
        .says("The script is at expected/scripts/userprog.calls:");
    let mut reruns =
        checked.stdout.lines().filter_map(|line| line.strip_prefix("  Rerun: adzuki "));
    let replay = reruns.find(|command| command.contains("--program")).unwrap();
    assert!(replay.matches(';').count() <= 6, "{replay}");
    course.adzuki(replay).exits(1).says("It should have").says("<- here");
    course
        .adzuki("verify --project userprog target/userprog/grade")
        .exits(1)
        .says("2 of 2 tests failed.");
    course
        .adzuki("run --project userprog calls-random --program 'load 0'")
        .exits(2)
        .says("the model cannot judge `load 0`");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn measurements_and_reboots_work_in_both_emulators() {
    let course = Folder::checkout();
    let check = "check --project filesys --suite extended cache-saves-reads inumbers-last keyboard";
    course.adzuki(check).exits(0);
    course.adzuki(&format!("{check} --bochs")).exits(0);
    course.adzuki("verify --project filesys target/filesys/grade").exits(0);
    course.replace("expected/scripts/filesys.calls", "file-reads < 100", "file-reads > 100");
    course
        .adzuki(check)
        .exits(1)
        .says("came to 0 sectors read from the file system's disk, and should come to over 100");
}
