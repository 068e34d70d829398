//! Judges a C kernel's log as the tree's own `.ck` file would.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use fs_err as fs;
use regex::{Regex, regex};

use course::{Boot, Test};
use host::process::{self, Finished, Limits};
use host::{files, text_file};
use judge::failure::{Cause, Failure};
use judge::transcript::LogStyle;
use judge::verdict::{self, Verdict};
use terminal::text;

use super::plots;
use crate::diagnose::hints;
use crate::tree::listing::Listing;
use crate::tree::sources::Sources;

const SHOWN_LINES: usize = 100;

/// Judges `log` in `folder`, which has what the test's steps have left there.
///
/// A literal `.ck` file that passes needs no perl. Otherwise perl has the last word, and our own
/// reading only explains a failure.
pub fn judge(
    sources: &Sources,
    listing: &Listing,
    test: &Test,
    log: &str,
    folder: &Path,
    timeout: u32,
) -> Result<Verdict> {
    let mut verdict = verdict::judge(subject(test), &test.expectation, log, LogStyle::Plain);
    if listing.is_literal(test) && verdict.failure.is_none() {
        // A later test of the same chain asks how this one did.
        files::write(&folder.join(format!("{}.result", test.path)), "PASS\n")?;
        return Ok(verdict);
    }
    let reason = match run_perl(sources, test, log, folder, timeout)? {
        PerlVerdict::Pass => None,
        PerlVerdict::Fail(reasons) => Some(reasons),
        PerlVerdict::None(why) => return Ok(Verdict::none(&why)),
    };
    verdict.failure = reason.map(|words| {
        let failure = verdict.failure.take().unwrap_or_else(|| {
            let (headline, rest) = words.trim().split_once('\n').unwrap_or((words.trim(), ""));
            let rest: Vec<_> = rest.lines().take(SHOWN_LINES).collect();
            Failure::new(Cause::WrongOutput, headline).with_details(rest.join("\n"))
        });
        hints::with_cause(failure, log)
    });
    verdict.series = plots::of(&test.name, log, verdict.failure.is_none());
    Ok(verdict)
}

/// Judges a log that lies in `saved`, with those of the tests that it builds on.
pub fn judge_saved(
    sources: &Sources,
    listing: &Listing,
    test: &Test,
    log: &str,
    saved: &Path,
    timeout: u32,
) -> Result<Verdict> {
    if let Some(why) = listing.obstacle(test) {
        return Ok(Verdict::none(why));
    }
    let folder = sources.work_folder()?;
    let beside = |name: &str| saved.join(text::file_name(name));
    for earlier in test.builds_on.iter().flat_map(|earlier| earlier.chain()) {
        // Its checker compares the programs with those that came back from the disk.
        for put in earlier.boot().into_iter().flat_map(|boot| &boot.puts) {
            let places = [beside(&put.host), sources.build_folder().join(&put.host)];
            let Some(file) = places.iter().find(|file| file.is_file()) else {
                bail!("{} needs the program {}; run `adzuki build` first", test.name, put.host);
            };
            if !put.host.starts_with("..") {
                files::write(&folder.path().join(&put.host), fs::read(file)?)?;
            }
        }
        let log = text_file::read_log(&beside(&format!("{}.output", earlier.path)))?;
        judge(sources, listing, earlier, &log, folder.path(), timeout)?;
    }
    let gets = test.boot().into_iter().flat_map(|boot| &boot.gets);
    for get in gets.filter(|get| beside(&get.host).is_file()) {
        files::write(&folder.path().join(&get.host), fs::read(beside(&get.host))?)?;
    }
    judge(sources, listing, test, log, folder.path(), timeout)
}

/// The program or scenario that a test runs, which may have another name than the test.
pub fn subject(test: &Test) -> &str {
    test.boot().map_or(&test.name, Boot::subject)
}

/// Whether Pintos's table of numbers has each one, and none is off by over twice the tolerance.
pub fn is_near_miss(failure: &Failure) -> bool {
    let text = format!("{}\n{}", failure.message, failure.details);
    let numbers = |pattern: &Regex| -> Vec<f64> {
        pattern.captures_iter(&text).filter_map(|found| found[1].parse().ok()).collect()
    };
    let tolerances = numbers(regex!(r"expected by more than ([0-9]+(?:\.[0-9]+)?)"));
    let excesses = numbers(regex!(r"Too (?:big|small), by ([0-9]+(?:\.[0-9]+)?)"));
    let (Some(tolerance), [_, ..]) = (tolerances.first(), &excesses[..]) else { return false };
    !text.contains("Missing value") && excesses.iter().all(|excess| excess <= tolerance)
}

enum PerlVerdict {
    Pass,
    Fail(String),
    None(String),
}

fn run_perl(
    sources: &Sources,
    test: &Test,
    log: &str,
    folder: &Path,
    timeout: u32,
) -> Result<PerlVerdict> {
    let path = &test.path;
    if sources.text_of(&format!("{path}.ck")).trim().is_empty() {
        return Ok(PerlVerdict::None(format!(
            "{path}.ck is missing or empty, so there is no verdict; add it"
        )));
    }
    let [output, result] = ["output", "result"].map(|end| format!("{}.{end}", test.path));
    files::write(&folder.join(output), log)?;

    let mut perl = process::command(
        Path::new("perl"),
        Limits { cpu_seconds: Some(timeout), ..Limits::default() },
    )?;
    let checker = sources.copy().join(format!("{}.ck", test.path));
    perl.current_dir(folder).arg("-I").arg(sources.copy()).arg(checker).args([&test.path, &result]);
    let wall_limit = Duration::from_secs(u64::from(timeout) * 5);
    let finished = process::run_within(&mut perl, &folder.join("log"), wall_limit)?;
    let Some(finished) = finished.filter(|finished| !finished.ran_out_of_time()) else {
        return Ok(PerlVerdict::None(format!(
            "{path}.ck did not finish in {timeout} s; fix it, or raise `--timeout`"
        )));
    };
    let result = match text_file::read_log(&folder.join(result)) {
        Ok(result) if finished.status.success() => result,
        _ => {
            files::require_space(folder)?;
            let Finished { status, output, .. } = finished;
            return Ok(PerlVerdict::None(format!(
                "{path}.ck gave no verdict ({status}):\n{output}"
            )));
        }
    };
    if result == "PASS\n" {
        return Ok(PerlVerdict::Pass);
    }
    // Pintos's checkers print their reasons too. A persistence one first prints which files differ.
    let reasons = result.strip_prefix("FAIL\n").unwrap_or(&result).trim();
    let is_new = |line: &&str| {
        *line != format!("FAIL {path}") && !reasons.lines().any(|given| given.trim() == line.trim())
    };
    let printed = finished.output.lines().filter(is_new).collect::<Vec<_>>().join("\n");
    let joint = if reasons.contains('\n') { "\n" } else { " " };
    Ok(PerlVerdict::Fail([reasons, printed.trim()].join(joint)))
}
