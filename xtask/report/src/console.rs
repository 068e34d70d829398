//! Verdicts for a person at a terminal.

use colored::Colorize;
use regex::regex;

use terminal::{note, say};

use crate::{Status, TestRecord};

/// Explains a failure, under `heading`, and ends with the command that repeats it.
pub fn explain(heading: &str, test: &TestRecord, rerun: Option<&str>) {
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
    say!("{text}\n");
}

/// What a test has to say besides its verdict.
pub fn remarks(test: &TestRecord) {
    for remark in &test.remarks {
        note!("{} {remark}", format!("Remark on {}, which costs no points:", test.name).yellow());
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
