//! docs/coverage.md, against the assignment and the tests that there are.

use regex::Regex;

use crate::support::Folder;

/// From the first heading to the list of choices, leaving out headings and tables.
fn sentences(assignment: &str) -> Vec<String> {
    let (_, rules) = assignment.split_once("## The kernel").unwrap();
    let (rules, _) = rules.split_once("## Your choices").unwrap();
    let prose = Regex::new(r"(?m)^[|#].*$").unwrap().replace_all(rules, "");
    let boundary = Regex::new(r"\n\n|\n(- |[0-9]\. )|\.[ \n]").unwrap();
    let tidy = |sentence: &str| sentence.split_whitespace().collect::<Vec<_>>().join(" ");
    let marker = Regex::new(r"(?m)^(- |[0-9]\. )").unwrap();
    let prose = marker.replace_all(&prose, "\n\n");
    boundary.split(&prose).map(tidy).filter(|sentence| !sentence.is_empty()).collect()
}

#[test]
fn every_sentence_of_the_assignment_has_its_row_and_every_row_real_tests() {
    let course = Folder::checkout();
    let listing = course.adzuki("list --suite all").stdout;
    let tests: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    let table = course.read("docs/coverage.md");
    let rows: Vec<_> = table
        .lines()
        .filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |")?.split_once(" … | "))
        .collect();

    let sentences = sentences(&course.read("docs/assignment.md"));
    for (sentence, (start, enforcers)) in sentences.iter().zip(&rows) {
        assert!(sentence.starts_with(start), "`{sentence}` has no row; the next is `{start}`");
        let is_reason = enforcers.starts_with('(');
        assert!(is_reason || enforcers.split(' ').all(|name| tests.contains(&name)), "{enforcers}");
    }
    assert_eq!(sentences.len(), rows.len());
}
