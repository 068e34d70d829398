//! Puts failures that look alike together, and the most useful first.

use std::collections::BTreeSet;

use regex::regex;

use course::{Catalog, Test};
use judge::failure::{Cause, Failure};

use crate::{Report, TestRecord};

/// Tests that fail in the same way.
pub struct Group<'a> {
    /// The one to look at.
    pub first: &'a TestRecord,
    pub others: Vec<&'a TestRecord>,
}

/// In the assignment's order of work.
pub fn groups<'a>(report: &'a Report, catalog: &Catalog) -> Vec<Group<'a>> {
    let test_of = |record: &TestRecord| catalog.tests.iter().find(|test| test.path == record.path);
    let mut failures: Vec<_> = report.failures().collect();
    failures.sort_by_cached_key(|(record, _)| test_of(record).map(Test::place_in_work));

    let mut groups: Vec<(String, Group)> = Vec::new();
    for &(record, failure) in &failures {
        // If the first of two boots has failed, that is why the second has.
        let earlier = test_of(record).and_then(|test| test.builds_on.as_ref());
        let earlier =
            failures.iter().find(|(other, _)| earlier.is_some_and(|test| test.path == other.path));
        let (culprit, failure) = earlier.copied().unwrap_or((record, failure));
        let symptom = symptom(&culprit.name, failure);
        match groups.iter_mut().find(|(other, _)| *other == symptom) {
            Some((_, group)) => group.others.push(record),
            None => groups.push((symptom, Group { first: record, others: Vec::new() })),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

/// What a failure shows, without what would differ from test to test for one bug.
fn symptom(test: &str, failure: &Failure) -> String {
    let stray_line = failure.mismatch.as_ref().and_then(|mismatch| mismatch.actual.as_ref());
    let stray_line = stray_line.filter(|line| !regex!(r"^\(\S+\) |^\S+: exit\(").is_match(line));
    let words = match (failure.cause, stray_line) {
        // These say too little to be matched with another's.
        (Cause::OutOfTolerance, _) => return test.into(),
        _ if failure.is_before_subject => regex!(r#"".*""#).replace(&failure.message, "").into(),
        (Cause::WrongOutput, Some(line)) => line.clone(),
        _ => failure.summary(),
    };
    let words = words.replace(test, "");
    let words = regex!(r#"(^|[\s(=])(?:0x[0-9a-f]+|[0-9]+|"[\w./-]*")"#).replace_all(&words, "$1");
    format!("{words}{:?}", places(failure))
}

/// The kernel's functions in which threads have stopped.
fn places(failure: &Failure) -> BTreeSet<&str> {
    let stacks =
        regex!(r"(?m)^Thread .*\n((?:    \S+ at \S+.*\n)+)").captures_iter(&failure.details);
    let innermost_own = |stack: regex::Captures<'_>| {
        let frames = &failure.details[stack.get(1)?.range()];
        // Every blocked thread is in the scheduler, by way of a semaphore.
        let is_telling = |frame: &&str| {
            !regex!(r"tests/|thread\.(c|rs)|scheduler|synch?[./]|switch|interrupt|debug\.c")
                .is_match(frame)
        };
        frames.lines().find(is_telling)?.split_whitespace().next()
    };
    stacks.filter_map(innermost_own).collect()
}
