//! Verdicts for a person at a terminal.

use colored::Colorize;
use regex::regex;

use judge::failure::Failure;
use terminal::{note, say, text};

use crate::triage::Group;
use crate::{Status, TestRecord};

/// These keep a starter's explanations to one screen.
const WIDTH: usize = 110;
const LINES_OF_NAMES: usize = 10;
const GROUPS_LISTED: usize = 8;

/// Explains a failure, under `heading`, and ends with the command that repeats it.
pub fn explain(heading: &str, test: &TestRecord, rerun: Option<&str>) {
    say!("{}\n", explanation(heading, test, rerun));
}

fn explanation(heading: &str, test: &TestRecord, rerun: Option<&str>) -> String {
    let mut text = format!("── {heading} ──").bold().to_string();
    for (index, line) in test.explanation().lines().enumerate() {
        let painted = match line.as_bytes() {
            _ if index == 0 => line.yellow(),
            [b'-', b' ', ..] => line.green(),
            [b'+', b' ', ..] => line.red(),
            _ if regex!(r"± \S+  (too high|too low|missing)$").is_match(line) => line.red(),
            _ => line.normal(),
        };
        text += &format!("\n  {painted}");
    }
    if let Some(command) = rerun {
        text += &format!("\n  Rerun: {}", command.cyan());
    }
    text
}

/// Explains the first group and those with a test that `is_wanted`, and gives each of the others a line.
pub fn start_here(
    groups: &[Group],
    is_wanted: impl Fn(&TestRecord) -> bool,
    rerun: impl Fn(&TestRecord) -> String,
    how_to_see_more: &str,
) {
    let mut rest = Vec::new();
    for (index, Group { first, others }) in groups.iter().enumerate() {
        let (wanted, alike): (Vec<_>, Vec<_>) = others.iter().partition(|test| is_wanted(test));
        if index > 0 && !is_wanted(first) && wanted.is_empty() {
            rest.push(&groups[index]);
            continue;
        }
        let mut text = explanation(&first.path, first, Some(&rerun(first)));
        if !alike.is_empty() {
            let heading = match alike.len() {
                1 => "One more test fails in the same way:".into(),
                count => format!("{count} more tests fail in the same way:"),
            };
            let names = names(&heading, alike.iter().map(|test: &&TestRecord| &*test.name));
            text += &format!("\n{}", text::indent(&names, "  ").trim_end());
        }
        say!("{text}\n");
        wanted.iter().for_each(|test| explain(&test.path, test, Some(&rerun(test))));
    }
    if !rest.is_empty() {
        say!("{}", "── other failures ──".bold());
        rest.iter().take(GROUPS_LISTED).for_each(|group| say!("  {}", in_one_line(group)));
        let unlisted: usize =
            rest.iter().skip(GROUPS_LISTED).map(|group| 1 + group.others.len()).sum();
        if unlisted > 0 {
            say!("  and {unlisted} more");
        }
    }
    let is_left_out = |group: &Group| !group.others.iter().all(|test| is_wanted(test));
    if !rest.is_empty() || groups.iter().any(is_left_out) {
        say!("{how_to_see_more}\n");
    }
}

fn in_one_line(Group { first, others }: &Group) -> String {
    let more =
        if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    let summary = first.failure.as_ref().map(Failure::summary).unwrap_or_default();
    let room = WIDTH.saturating_sub(first.name.len() + more.len());
    format!("{}{more}: {}", first.name.bold(), text::shorten(&summary, room))
}

/// A heading and then as many names as fit in a few lines.
pub fn names<'a>(heading: &str, names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let (mut lines, count) = (vec![heading.to_owned()], names.len());
    for (index, name) in names.enumerate() {
        let is_last_line = lines.len() == LINES_OF_NAMES;
        match lines.last_mut() {
            Some(line) if line.len() + name.len() < WIDTH => *line += &format!(" {name}"),
            _ if is_last_line => return format!("{} and {} more", lines.join("\n"), count - index),
            _ => lines.push(format!("  {name}")),
        }
    }
    lines.join("\n")
}

/// What tests have to say besides their verdicts. Each remark is made once.
pub fn remarks<'a>(tests: impl IntoIterator<Item = &'a TestRecord>) {
    let mut remarks: Vec<(&String, Vec<&str>)> = Vec::new();
    for test in tests {
        for remark in &test.remarks {
            match remarks.iter_mut().find(|(other, _)| *other == remark) {
                Some((_, names)) => names.push(&test.name),
                None => remarks.push((remark, vec![&test.name])),
            }
        }
    }
    for (remark, names) in remarks {
        let heading = format!("Remark on {}, which costs no points:", names.join(", "));
        note!("{} {remark}", heading.yellow());
    }
}

/// Pintos's line for one test.
pub fn verdict_line(test: &TestRecord) {
    match test.status {
        Status::Pass => say!("{} {}", "pass".green(), test.path),
        Status::Fail => say!("{} {}", "FAIL".red().bold(), test.path),
        Status::NotRun => {}
    }
}

/// Pintos's closing line.
pub fn summary(passed: usize, failed: usize) -> String {
    match failed {
        0 => format!("All {passed} tests passed."),
        _ => format!("{failed} of {} tests failed.", passed + failed),
    }
}
