//! The `results`, `grade` and `.result` files, laid out as Pintos lays them out.

use judge::rubric::{Entry, Section};
use terminal::text;

use crate::{Graded, Report, SectionRecord, Status, TestRecord};

const RULE: &str = "--------------------------------------------- --- --- ------ ------";
const LOG_LINES: usize = 500;

pub fn result(test: &TestRecord) -> String {
    match test.status {
        Status::Pass => "PASS\n".into(),
        _ => format!("FAIL\n{}", test.explanation()),
    }
}

pub fn results(report: &Report) -> String {
    let line = |test: &TestRecord| match test.status {
        Status::Pass => format!("pass {}\n", test.path),
        Status::Fail => format!("FAIL {}\n", test.path),
        Status::NotRun => String::new(),
    };
    report.tests.iter().map(line).collect()
}

pub fn grade(graded: &Graded) -> String {
    let Graded { report, catalog, outcomes } = graded;
    let mut parts = vec![overall(report, &catalog.sections), by_section(report)];
    let sections = catalog.sections.iter().zip(&report.sections);
    let listings: String =
        sections.map(|(section, record)| by_test(report, section, record)).collect();
    parts.push(format!("SUMMARY OF INDIVIDUAL TESTS\n\n{listings}"));

    if let Some(submission) = report.submission.as_ref().filter(|s| !s.ignored_files.is_empty()) {
        parts.push(format!(
            "CHANGED FILES THAT WERE IGNORED:\n\n{}\n",
            submission.ignored_files.join("\n")
        ));
    }
    if !report.left_out().is_empty() {
        parts.push(format!("FILES THAT WERE LEFT OUT:\n\n{}", report.left_out()));
    }
    if let notes @ [_, ..] = &report.notes()[..] {
        parts.push(format!("NOTES:\n\n{}\n", notes.join("\n")));
    }
    if let Some(error) = &report.build_error {
        parts.push(format!("THE KERNEL WAS NOT BUILT:\n\n{}\n", error.trim_end()));
    }
    for (test, _) in report.failures().filter(|_| report.build_error.is_none()) {
        let log =
            outcomes.iter().find(|(run, _)| run.path == test.path).map_or("", |(_, run)| &run.log);
        let (path, explanation) = (&test.path, test.explanation());
        parts.push(format!(
            "DETAILS OF {path} FAILURE:\n\n{explanation}\nOUTPUT FROM {path}:\n\n{}",
            excerpt(log)
        ));
    }
    parts.join(&format!("\n{}\n\n", "- ".repeat(38)))
}

fn overall(report: &Report, sections: &[Section]) -> String {
    let mut text = String::new();
    if !report.complete || !report.coverage().is_empty() {
        text += &format!("warning: {}\n", report.score_line());
    }
    let listed =
        sections.iter().flat_map(|section| section.tests().map(|(name, _)| section.path_of(name)));
    let listed: Vec<_> = listed.collect();
    for path in listed.iter().filter(|path| status_of(report, path) == Status::NotRun) {
        text += &format!("warning: {path} not tested, assuming failure\n");
    }
    for TestRecord { path, .. } in report.tests.iter().filter(|test| test.status != Status::NotRun)
    {
        match listed.iter().filter(|listed| *listed == path).count() {
            0 => text += &format!("warning: test {path} doesn't count for grading\n"),
            1 => {}
            count => text += &format!("warning: test {path} counted {count} times in grading\n"),
        }
    }
    text += &format!("TOTAL TESTING SCORE: {:.1}%\n", report.score);
    if report.complete && report.score == report.max_score {
        text += "ALL TESTED PASSED -- PERFECT SCORE\n";
    }
    text
}

fn by_section(report: &Report) -> String {
    let mut text =
        format!("SUMMARY BY TEST SET\n\n{:<45} Pts Max  % Ttl  % Max\n{RULE}\n", "Test Set");
    for SectionRecord { rubric, points, max_points, score, max_score, .. } in &report.sections {
        text +=
            &format!("{rubric:<45} {points:>3}/{max_points:>3} {score:>5.1}%/{max_score:>5.1}%\n");
    }
    text + &format!("{RULE}\n{:<53} {:>5.1}%/{:>5.1}%\n", "Total", report.score, report.max_score)
}

fn by_test(report: &Report, section: &Section, record: &SectionRecord) -> String {
    let mut text = format!("{} ({}):\n", section.title, section.rubric);
    let mut passed = 0;
    for entry in &section.entries {
        text += &match entry {
            Entry::Remark(remark) if remark.is_empty() => "\n".into(),
            Entry::Remark(remark) => format!("\t{remark}\n"),
            Entry::Test { name, points: possible, .. } => {
                let path = section.path_of(name);
                let did_pass = status_of(report, &path) == Status::Pass;
                passed += usize::from(did_pass);
                let points = if did_pass { *possible } else { 0 };
                format!(
                    "\t{:>4}{points:>2}/{possible:>2} {path}\n",
                    if points == 0 { "**" } else { "" }
                )
            }
        };
    }
    text += &format!(
        "\n\t- Section summary.\n\t    {passed:>3}/{:>3} tests passed\n",
        section.tests().count()
    );
    text + &format!("\t    {:>3}/{:>3} points subtotal\n\n", record.points, record.max_points)
}

fn status_of(report: &Report, path: &str) -> Status {
    report.tests.iter().find(|test| test.path == path).map_or(Status::NotRun, |test| test.status)
}

fn excerpt(log: &str) -> String {
    let line = |line| text::printable(&text::shorten(line, 300)) + "\n";
    let mut start: String = log.lines().take(LOG_LINES).map(line).collect();
    if log.lines().nth(LOG_LINES).is_some() {
        start += "[...the rest is in the .output file...]\n";
    }
    start
}
