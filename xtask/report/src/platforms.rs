//! The JSON that grading platforms read. Where scores must be whole, they are tenths of a percent.

use std::time::SystemTime;

use serde_json::{Value, json};

use judge::score::tenths;
use terminal::text;

use crate::{Report, Status, TestRecord};

pub fn gradescope(report: &Report) -> Value {
    let test = |test: &TestRecord| {
        json!({
            "name": test.name,
            "score": test.score,
            "max_score": test.max_score,
            "status": if test.status == Status::Pass { "passed" } else { "failed" },
            "output": test.output(),
            "output_format": "text",
            "visibility": "visible",
        })
    };
    json!({
        "score": report.score,
        "output": overview(report),
        "output_format": "text",
        "tests": report.tests.iter().map(test).collect::<Vec<_>>(),
    })
}

/// Outside Classroom 50 its variables are unset, and the fields that they fill say `local`.
pub fn classroom50(report: &Report) -> Value {
    let variable = |name, otherwise: &str| {
        std::env::var(name)
            .ok()
            .filter(|value| !value.is_empty())
            .unwrap_or_else(|| otherwise.into())
    };
    let commit = variable("COMMIT_URL", "local");
    let test = |test: &TestRecord| {
        json!({
            "test-name": test.name,
            "passed": test.status == Status::Pass,
            "score": tenths(test.score),
            "max-score": tenths(test.max_score),
            "output": test.output() + report.build_error.as_deref().unwrap_or_default(),
        })
    };
    json!({
        "schema": "classroom50/result/v1",
        "classroom": variable("CLASSROOM", "local"),
        "assignment": variable("ASSIGNMENT", "local"),
        "submission": variable("SUBMISSION_TAG", "submit/local"),
        "release": variable("RELEASE_URL", "local"),
        "review": variable("REVIEW_URL", &commit),
        "commit": commit,
        // The platform's runner overwrites these three.
        "assignment_type": "individual",
        "owner": report.submission.as_ref().map_or("local", |submission| &submission.name),
        "datetime": humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        "score": tenths(report.score),
        "max-score": tenths(report.max_score),
        "tests": report.tests.iter().map(test).collect::<Vec<_>>(),
    })
}

/// For GitHub Classroom's reporter. It arrives in one environment variable, so messages are short.
pub fn classroom_reporter(report: &Report) -> Value {
    let status = |passed| if passed { "pass" } else { "fail" };
    let test = |test: &TestRecord| {
        // The reporter prints this where workflow commands are obeyed, so none of it is the kernel's.
        let cause = test.failure.as_ref().map(|failure| json!(failure.cause));
        let message = cause
            .as_ref()
            .and_then(Value::as_str)
            .map(|cause| format!("{cause}: see the step summary"));
        json!({
            "name": test.name,
            "status": status(test.status == Status::Pass),
            "score": tenths(test.score),
            "message": message.unwrap_or_default(),
            "test_code": "",
            "filename": "",
            "line_no": 0,
            "duration": test.guest_ticks.unwrap_or(0) * 10,
        })
    };
    json!({
        "version": 1,
        "status": status(report.complete && report.failed == 0),
        "max_score": tenths(report.max_score),
        "tests": report.tests.iter().map(test).collect::<Vec<_>>(),
    })
}

fn overview(report: &Report) -> String {
    let mut text = format!("{} {}\n", report.summary(), report.score_line());
    text.extend(report.notes().into_iter().map(|note| note + "\n"));
    if let Some(submission) = report.submission.as_ref().filter(|s| !s.ignored_files.is_empty()) {
        text += &format!(
            "Changed files that were ignored:\n{}",
            text::indent(&submission.ignored_files.join("\n"), "  ")
        );
    }
    text + report.build_error.as_deref().unwrap_or_default()
}
