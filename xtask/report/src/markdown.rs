//! A report in GitHub's Markdown, for a step summary or a release.

use regex::regex;

use terminal::text;

use crate::{Report, Status};

const EXPLANATION_LIMIT: usize = 8000;

/// Leaves out the failures that would take it past `limit` bytes.
pub fn summary(report: &Report, limit: usize) -> String {
    let mut page = format!("## {} {}\n\n", report.summary(), report.score_line());
    page += "| Section | Points | Score |\n| --- | ---: | ---: |\n";
    for section in &report.sections {
        let title = regex!(r"[[:punct:]]").replace_all(&section.title, r"\$0");
        page += &format!(
            "| {title} | {}/{} | {:.1}%/{:.1}% |\n",
            section.points, section.max_points, section.score, section.max_score
        );
    }
    page.extend(report.warnings_line().map(|line| format!("\n{line}\n")));
    if let notes @ [_, ..] = &report.notes()[..] {
        page += &format!("\n{}", fenced(&notes.join("\n")));
    }
    if let Some(error) = &report.build_error {
        return page + &format!("\n### The kernel was not built\n\n{}", fenced(error));
    }
    for test in report.tests.iter().filter(|test| test.status == Status::Fail) {
        let part = format!("\n### FAIL `{}`\n\n{}", test.name, fenced(&test.explanation()));
        if page.len() + part.len() > limit {
            return page + "\nThe other failures are in the log.\n";
        }
        page += &part;
    }
    page
}

/// A code block whose fence is longer than any run of backticks inside it, so nothing can close it.
fn fenced(text: &str) -> String {
    let text = text::shorten(text.trim_end(), EXPLANATION_LIMIT);
    let longest = regex!("`+").find_iter(&text).map(|run| run.len()).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}diff\n{text}\n{fence}\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_fence() {
        assert_eq!(fenced("a\n````\n<img>"), "`````diff\na\n````\n<img>\n`````\n");
    }
}
