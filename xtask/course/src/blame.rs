//! Decides by evidence whether a failed build is the fault of its sources or of the machine.
//!
//! It counts against the sources only if a known-good input, the control, goes through the same tools
//! under the same limits, and the build then fails a second time. Whatever leaves a doubt is an error.

use std::path::Path;

use anyhow::{Context, Result, bail};
use regex::regex;

use host::files;
use host::process::{self, COULD_NOT_START, Finished, Limits};
use host::sandbox::ExceededLimit;
use terminal::text;

/// rustc's exit code for an internal error.
const COMPILER_CRASHED: i32 = 101;
const SHOWN_LIMIT: usize = 8000;

/// One step of a build.
pub trait BuildStep {
    /// With `is_afresh`, nothing that an earlier build left behind is used.
    fn attempt(&self, is_afresh: bool) -> Result<Finished>;

    /// Builds the control.
    fn build_control(&self) -> Result<()>;

    /// Whether these messages have an error that points into the sources.
    fn points_at_sources(&self, messages: &str) -> bool;

    /// What a build may use before its sources are to blame.
    fn limits(&self) -> Limits;

    fn folder(&self) -> &Path;
}

/// A failure that may not be the fault of the sources.
#[derive(Debug, thiserror::Error)]
#[error("{reason}\n{messages}")]
pub struct Inconclusive {
    reason: String,
    pub messages: String,
}

/// Runs a step. If the result is a failure, then that is the fault of the sources.
pub fn run(step: &impl BuildStep) -> Result<Finished> {
    let first = step.attempt(false)?;
    if first.status.success() {
        return Ok(first);
    }
    files::require_space(step.folder())?;
    step.build_control().context(
        "the build failed, but so does that of a known-good kernel, so there is no verdict",
    )?;
    // Trying again would double a long wait, and processor time does not vary with the host's load.
    let mut last = match first.ran_out_of_time() || first.exceeded_limit.is_some() {
        true => first,
        false => step.attempt(!step.points_at_sources(&first.output))?,
    };
    if let Some(doubt) = doubt(step, &last) {
        let reason =
            format!("the build failed ({}), but {doubt}, so there is no verdict", last.status);
        bail!(Inconclusive { reason, messages: text::shorten(&last.output, SHOWN_LIMIT) });
    }
    if let Some(exceeded_limit) = last.exceeded_limit {
        last.output = format!("The build was stopped: it {exceeded_limit}.\n");
    }
    Ok(last)
}

/// Why a control that is smaller than the kernel may have come through where the kernel could not.
fn doubt(step: &impl BuildStep, finished: &Finished) -> Option<String> {
    let code = finished.status.code();
    let helper_died = regex!(r"signal:? [0-9]+|Killed|internal compiler error|Error 12[67]\b");
    if finished.status.success() {
        None
    } else if let Some(exceeded_limit) = finished.exceeded_limit {
        matches!(exceeded_limit, ExceededLimit::WallTime(_))
            .then(|| format!("it {exceeded_limit}, with little processor time"))
    } else if finished.was_killed_from_outside() {
        Some("it was stopped from outside".into())
    } else if matches!(code, Some(COULD_NOT_START | COMPILER_CRASHED)) {
        Some("the compiler itself failed".into())
    } else if code.is_some() && step.points_at_sources(&finished.output) {
        None
    } else if code.is_some() && helper_died.is_match(&finished.output) {
        Some("one of the tools is missing or died".into())
    } else {
        let shortage = process::shortage(step.limits())?;
        Some(format!("this machine gives it too little {shortage} (see `ulimit -a`)"))
    }
}
