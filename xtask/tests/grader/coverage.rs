//! docs/coverage.md, against the assignments and the tests that there are.

use regex::Regex;

use crate::support::Folder;

/// Each project, its page, and the heading at which its rules begin.
const ASSIGNMENTS: [(&str, &str, &str); 4] = [
    ("threads", "assignment.md", "## The kernel"),
    ("userprog", "userprog.md", "## Part 1"),
    ("vm", "vm.md", "## Part 1"),
    ("filesys", "filesys.md", "## Part 1"),
];

/// From that heading to the list of choices, leaving out headings, and tables but for those of calls.
fn sentences(assignment: &str, heading: &str) -> Vec<String> {
    let rules = &assignment[assignment.find(heading).unwrap()..];
    let (rules, _) = rules.split_once("## Your choices").unwrap();
    let call = Regex::new(r"(?m)^\| [0-9]+ \| (.*) \| (.*) \|$").unwrap();
    let rules = call.replace_all(rules, "\n$1 $2\n");
    let prose = Regex::new(r"(?m)^[|#].*$").unwrap().replace_all(&rules, "");
    let boundary = Regex::new(r"\n\n|\n(- |[0-9]\. )|\.[ \n]").unwrap();
    let tidy = |sentence: &str| sentence.split_whitespace().collect::<Vec<_>>().join(" ");
    let marker = Regex::new(r"(?m)^(- |[0-9]\. )").unwrap();
    let prose = marker.replace_all(&prose, "\n\n");
    boundary.split(&prose).map(tidy).filter(|sentence| !sentence.is_empty()).collect()
}

#[test]
fn every_sentence_of_each_assignment_has_its_row_and_every_row_real_tests() {
    let course = Folder::checkout();
    let coverage = course.read("docs/coverage.md");
    for (project, page, heading) in ASSIGNMENTS {
        let listing = course.adzuki(&format!("list --suite all --project {project}")).stdout;
        let tests: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
        let table = coverage.split("\n## ").find(|table| table.contains(&format!("]({page})\n")));
        let rows: Vec<_> = (table.unwrap().lines())
            .filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |")?.split_once(" … | "))
            .collect();

        let sentences = sentences(&course.read(&format!("docs/{page}")), heading);
        for (sentence, (start, enforcers)) in sentences.iter().zip(&rows) {
            assert!(sentence.starts_with(start), "`{sentence}` has no row; the next is `{start}`");
            let is_reason = enforcers.starts_with('(');
            let are_real = enforcers.split(' ').all(|name| tests.contains(&name));
            assert!(is_reason || are_real, "{enforcers}");
        }
        assert_eq!(sentences.len(), rows.len(), "{page}");
    }
}
