//! Cuts a generated script that fails down to the few calls that matter.

use anyhow::Result;

use super::plan::{Plan, ScriptTest, Source};
use super::reports::Reports;
use super::script::{Script, Step};
use crate::failure::Failure;

const MAX_TRIES: usize = 120;

/// Explains the failure in `log` by a smaller script. `run` boots a test, and returns its failure.
pub fn explain(
    plan: &Plan,
    log: &str,
    failure: Failure,
    mut run: impl FnMut(&ScriptTest) -> Result<Option<Failure>>,
) -> Result<Failure> {
    let reports = Reports::read(log);
    let culprit = plan.finding(&reports, usize::MAX).map(|finding| finding.step.id);
    let is_ours = matches!(plan.test.source, Source::Random | Source::Short) && !reports.is_empty();
    let Some(culprit) = culprit.filter(|_| is_ours) else { return Ok(failure) };

    let mut tries = 0;
    // A smaller script must fail in the same way, or it could be showing another bug.
    let mut fails = |steps: &[Step]| -> Result<Option<Failure>> {
        tries += 1;
        let test = ScriptTest {
            source: Source::Replayed(Script::new(steps.to_vec())),
            ..plan.test.clone()
        };
        let found = if tries <= MAX_TRIES { run(&test)? } else { None };
        Ok(found.filter(|found| found.cause == failure.cause))
    };
    let mut steps = plan.script.steps.clone();
    let own = steps.iter().rposition(|step| step.id <= culprit).unwrap_or(0);
    let mut smallest = None;
    // Most failures need nothing that comes after them, and little that comes before.
    for start in [own, own.saturating_sub(24), 0] {
        if let Some(found) = fails(&steps[start..=own])? {
            (steps, smallest) = (steps[start..=own].to_vec(), Some(found));
            break;
        }
    }
    let Some(mut smallest) = smallest else { return Ok(failure) };
    let mut length = count(&steps).div_ceil(2);
    while length > 0 {
        let mut end = count(&steps);
        while end > 0 {
            let start = end.saturating_sub(length);
            let candidate =
                without(&Script::new(steps.clone()).steps, start as i32 + 1..=end as i32);
            if count(&candidate) < count(&steps)
                && let Some(found) = fails(&candidate)?
            {
                (steps, smallest) = (candidate, found);
            }
            end = start.min(count(&steps));
        }
        length /= 2;
    }
    Ok(Failure { program: Some(Script::new(steps).to_string()), ..smallest })
}

fn count(steps: &[Step]) -> usize {
    steps.iter().map(|step| step.with_inner().len()).sum()
}

/// A block goes only once it is empty. A `wait` goes only with its `start`, or the child might be cut off.
fn without(steps: &[Step], ids: std::ops::RangeInclusive<i32>) -> Vec<Step> {
    let mut kept: Vec<Step> = Vec::new();
    for step in steps {
        let block = step.block.as_ref().map(|block| without(block, ids.clone()));
        let is_needed = match step.verb {
            "wait" => {
                let same = kept.iter().rfind(|other| {
                    other.target.as_deref().or(other.variable(0)) == step.variable(0)
                });
                same.is_some_and(|other| other.verb == "start")
            }
            _ => !ids.contains(&step.id) || block.as_ref().is_some_and(|block| !block.is_empty()),
        };
        kept.extend(is_needed.then(|| Step { block, ..step.clone() }));
    }
    kept
}
