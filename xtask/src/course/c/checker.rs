//! Judges a C kernel's log as the tree's own `.ck` file would.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::catalog::Recipe;
use crate::host::files;
use crate::host::process::{self, Limits};
use crate::host::text;
use crate::judge::catalog::Test;
use crate::judge::failure::{Cause, Failure};
use crate::judge::transcript::LogStyle;
use crate::judge::verdict::{self, Verdict};

const SHOWN_LINES: usize = 100;

/// A literal `.ck` file that passes needs no perl. Otherwise perl has the last word, since the tree
/// may have changed the common checks, and our own reading only explains a failure.
pub(super) fn judge(test: &Test, recipe: &Recipe, log: &str, timeout: u32) -> Result<Verdict> {
    let mut verdict = verdict::judge(&test.name, &test.expectation, log, LogStyle::Plain);
    if recipe.is_literal && verdict.failure.is_none() {
        return Ok(verdict);
    }
    let objection = run_perl(test, &recipe.checker, log, timeout)?;
    verdict.failure = objection.map(|words| {
        let failure = verdict.failure.take().unwrap_or_else(|| {
            let (headline, rest) = words.trim().split_once('\n').unwrap_or((words.trim(), ""));
            let rest: Vec<_> = rest.lines().take(SHOWN_LINES).collect();
            Failure::new(Cause::WrongOutput, headline).with_details(rest.join("\n"))
        });
        with_hint(failure, log)
    });
    Ok(verdict)
}

/// Returns the checker's reasons, unless the test passes.
fn run_perl(test: &Test, checker: &Path, log: &str, timeout: u32) -> Result<Option<String>> {
    let src = checker.ancestors().nth(test.path.split('/').count()).context("no source folder")?;
    let folder = files::scratch(&src.with_file_name("runs"))?;
    let [output, result] = ["output", "result"].map(|end| format!("{}.{end}", test.path));
    files::write(&folder.path().join(output), log)?;

    let mut perl = process::command(
        Path::new("perl"),
        Limits { cpu_seconds: Some(timeout), ..Limits::default() },
    )?;
    perl.current_dir(folder.path()).arg("-I").arg(src).arg(checker).args([&test.path, &result]);
    let patience = Duration::from_secs(u64::from(timeout) * 5);
    let finished = process::run_within(&mut perl, &folder.path().join("log"), patience)?;
    let Some(finished) = finished.filter(|finished| !finished.ran_out_of_time()) else {
        bail!("{}.ck did not finish in {timeout} s; mend it, or raise `--timeout`", test.path);
    };
    match text::read_log(&folder.path().join(result)) {
        Ok(result) if finished.status.success() => Ok((result != "PASS\n")
            .then(|| result.strip_prefix("FAIL\n").unwrap_or(&result).to_owned())),
        _ => bail!("{}.ck gave no verdict ({}):\n{}", test.path, finished.status, finished.output),
    }
}

/// Names the usual cause of some failures that do not explain themselves.
fn with_hint(failure: Failure, log: &str) -> Failure {
    if failure.message.contains("is_thread") {
        return failure.with_details(
            "A thread's record has been overwritten. That is usually a stack overflow: the record \
             and the stack share one 4 KiB page, so avoid large locals and deep recursion.",
        );
    }
    if !log.contains("Kernel command line") && !log.contains("Pintos booting") {
        return failure.with_details(
            "The kernel never reached its first printf. Either code before that point faults, or \
             today's linker laid the kernel out wrongly: compare threads/kernel.lds.S and the rules \
             for kernel.bin and loader.bin in Makefile.build with a current Pintos's.",
        );
    }
    failure
}
