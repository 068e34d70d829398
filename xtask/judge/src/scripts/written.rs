//! Judges a written script. The interpreter has checked each value, so this looks for steps that never returned.

use super::compile::{NOT_STARTED, outcomes};
use super::reports::{Finding, Reports, in_words};
use super::script::Step;

/// `steps` are one boot's.
pub(super) fn check<'a>(steps: &'a [Step], reports: &Reports) -> Option<Finding<'a>> {
    let all: Vec<_> = steps.iter().flat_map(Step::with_inner).collect();
    let killed_child =
        all.iter().filter(|step| step.verb == "child" && reports.of(step) == Some(-1));
    let mut deaths = killed_child.filter_map(|child| unfinished(child.inner(), reports));
    let is_expected = |step: &Step| step.may_be_killed() || matches!(step.verb, "exit" | "halt");
    // In a loop only failures are reported, so nothing is known of a child's steps there.
    let is_known = |step: &Step| !is_in_loop(steps, step);
    if let Some(step) = deaths.find(|step| !is_expected(step) && is_known(step)) {
        return Some(Finding { step, wrong: None });
    }
    if let Some(step) = all.iter().find(|step| Some(step.id) == reports.failed) {
        let what = in_words(step, reports.of(step).unwrap_or_default());
        let wrong = match outcomes(step).words.as_str() {
            "killed" => format!("{what}, and should have ended the process."),
            _ if step.verb == "child" && reports.of(step) == Some(NOT_STARTED) => {
                format!("{what}.")
            }
            "-1" if step.verb == "compare" => format!("{what}."),
            allowed => format!("{what}, and should give {}.", spelled_out(allowed)),
        };
        return Some(Finding { step, wrong: Some(wrong) });
    }
    let step = unfinished(steps, reports)?;
    (!matches!(step.verb, "exit" | "halt")).then_some(Finding { step, wrong: None })
}

/// The step that the process was in when its reports stopped.
fn unfinished<'a>(steps: &'a [Step], reports: &Reports) -> Option<&'a Step> {
    let step = steps.iter().find(|step| reports.of(step).is_none())?;
    let inner = (step.verb == "child").then(|| unfinished(step.inner(), reports)).flatten();
    Some(inner.filter(|inner| !matches!(inner.verb, "exit")).unwrap_or(step))
}

fn is_in_loop(steps: &[Step], wanted: &Step) -> bool {
    let around = steps.iter().rfind(|step| step.id < wanted.id && step.block.is_some());
    around.is_some_and(|step| {
        let holds_it = step.with_inner().iter().any(|inner| inner.id == wanted.id);
        holds_it && (step.verb != "child" || is_in_loop(step.inner(), wanted))
    })
}

fn spelled_out(outcomes: &str) -> String {
    let one = |choice: &str| match choice.split_once("..") {
        _ if choice == "killed" => "end the process".to_owned(),
        Some((low, "")) => format!("{low} or more"),
        Some(("", high)) => format!("{high} or less"),
        Some((low, high)) => format!("{low} to {high}"),
        None => choice.replace("not ", "anything but "),
    };
    outcomes.split(" or ").map(one).collect::<Vec<_>>().join(", or ")
}
