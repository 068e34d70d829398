//! How an earlier checkout or handout differs from today's.

/// Where there is no `tests.list`, a `match` in this file names the tests.
pub const TEST_REGISTRY: &str = "tests/threads/src/registry.rs";

/// The tests that the first release lacked. A course that has kept its own rubrics goes without them.
pub const LATER_TESTS: [&str; 24] = [
    "alarm-cost",
    "alarm-extremes",
    "alarm-long-run",
    "alarm-random",
    "heap-steady",
    "lock-again",
    "mlfqs-heap-steady",
    "mlfqs-long-run",
    "mlfqs-race-calls",
    "mlfqs-random",
    "mlfqs-random-failures",
    "mlfqs-random-large",
    "mlfqs-random-turns",
    "priority-long-run",
    "priority-random-contention",
    "priority-random-failures",
    "priority-random-large",
    "priority-random-sizes",
    "priority-random-stale",
    "priority-random-time",
    "priority-random-turns",
    "race-calls",
    "race-count",
    "sema-extremes",
];

/// Whether a checkout may lack this part of a handout. The grader used to be one crate.
pub fn may_lack(part: &str) -> bool {
    part == "user" || part.starts_with("docs/") || part.starts_with("xtask/")
}
