//! Tries the machine's own tools in the sandbox, and finds out what one that fails there was refused.

use std::path::Path;

use anyhow::{Result, bail};

use crate::process::{self, Finished, Limits};
use crate::sandbox::{Policy, linux};
use crate::scratch::Scratch;

/// More than any processor's Linux has.
const SYSTEM_CALLS: i64 = 600;

/// Fails if a shell line that works outside the sandbox does not work inside it. Each try has a new
/// folder under `parent`, for which `policy` gives the sandbox.
pub fn require_confined(
    lines: &[String],
    parent: &Path,
    policy: impl Fn(&Path) -> Result<Policy>,
) -> Result<()> {
    let attempt = |line: &str, also_allowed: Option<&[i64]>| -> Result<Finished> {
        let folder = Scratch::under(parent)?;
        let widened = |calls: &[i64]| anyhow::Ok(policy(folder.path())?.also_allowing(calls));
        let limits = Limits { cpu_seconds: Some(30), ..Limits::default() };
        let mut shell = process::command_in(
            also_allowed.map(widened).transpose()?,
            "/bin/sh".as_ref(),
            limits,
        )?;
        process::run(
            shell.current_dir(folder.path()).args(["-ec", line]),
            &folder.path().join("log"),
        )
    };
    if attempt(&lines.join("\n"), Some(&[]))?.status.success() {
        return Ok(());
    }
    for line in lines {
        let confined = attempt(line, Some(&[]))?;
        if confined.status.success() || !attempt(line, None)?.status.success() {
            continue;
        }
        let calls = needed_calls(|calls| Ok(attempt(line, Some(calls))?.status.success()))?;
        let names: Vec<_> = calls.into_iter().map(linux::name_of_call).collect();
        let refused = match names.is_empty() {
            true => "a file outside the folders of the system's tools".into(),
            false => format!("the system call `{}`", names.join("` and `")),
        };
        bail!(
            "`{line}` fails in the sandbox, which refuses it {refused}. Put another build of that tool \
             first on PATH, or on a throwaway machine add `--no-sandbox`.\n{}",
            confined.output
        );
    }
    Ok(())
}

/// The calls without which it fails. Each search finds the highest that is still needed.
fn needed_calls(works_with: impl Fn(&[i64]) -> Result<bool>) -> Result<Vec<i64>> {
    let mut needed = Vec::new();
    let works_below =
        |end: i64, needed: &[i64]| works_with(&[&Vec::from_iter(0..end), needed].concat());
    let mut enough = SYSTEM_CALLS;
    while works_below(enough, &needed)? && !works_below(0, &needed)? {
        let mut too_few = 0;
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            *(if works_below(middle, &needed)? { &mut enough } else { &mut too_few }) = middle;
        }
        enough -= 1;
        needed.push(enough);
    }
    Ok(needed)
}
