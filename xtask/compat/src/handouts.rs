//! What earlier handouts had.

/// The first release's came with no list of what was issued in them. This is what it would hold.
pub fn first_digests() -> impl Iterator<Item = String> {
    include_str!("first-handout.txt").split_whitespace().map(String::from)
}

/// How the names begin of the students' files that every handout has had.
pub const FIRST_STUDENT_FILES: [&str; 7] = [
    "DESIGN.md",
    "kernel/src/lib.rs",
    "kernel/src/priority.rs",
    "kernel/src/scheduler.rs",
    "kernel/src/sync",
    "kernel/src/thread.rs",
    "kernel/src/timer.rs",
];
