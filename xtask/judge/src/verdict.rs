//! Judges one log against one expectation. No I/O happens here, and no test is known by name.

use terminal::text;

use crate::expectation::series::Comparison;
use crate::expectation::{Expectation, Findings};
use crate::failure::{Cause, Failure};
use crate::first_steps;
use crate::programs::Coverage;
use crate::statistics::Statistics;
use crate::transcript::{LogStyle, Transcript};

const DEBUG_LINES_SHOWN: usize = 10;
const KILLS_SHOWN: usize = 3;

#[derive(Debug, Default)]
pub struct Verdict {
    pub failure: Option<Failure>,
    /// The numbers that were compared with a model, whether or not they passed.
    pub series: Vec<Comparison>,
    /// Things worth knowing that cost no points.
    pub remarks: Vec<String>,
    /// For a test of generated programs.
    pub coverage: Option<Coverage>,
    pub guest_ticks: Option<u64>,
    pub statistics: Option<Statistics>,
    pub debug_was_cut: bool,
}

impl Verdict {
    /// The first line of `reason` is its message.
    pub fn none(reason: &str) -> Self {
        let (headline, rest) = reason.split_once('\n').unwrap_or((reason, ""));
        let failure = Failure::new(Cause::NoVerdict, headline).with_details(rest);
        Self { failure: Some(failure), ..Self::default() }
    }
}

pub fn judge(test: &str, expectation: &Expectation, log: &str, style: LogStyle) -> Verdict {
    let transcript = Transcript::new(log, style);
    let Findings { failure, series, remarks, coverage } =
        match transcript.body(test, expectation.halts) {
            _ if let Some(script) = &expectation.script => {
                let (failure, remarks) = script.plan_of(log).judge(log, style);
                let mut output = transcript.graded.clone();
                // These quote the script's own words.
                output.retain(|line| !line.starts_with("(calls) "));
                let failure = failure.or_else(|| expectation.check(&output).failure);
                Findings { failure, remarks, ..Findings::default() }
            }
            _ if expectation.is_unjudged && style == LogStyle::Plain => {
                Findings { failure: transcript.crash(), ..Findings::default() }
            }
            _ if expectation.is_unjudged => {
                let killed = || (!transcript.kills.is_empty()).then(killed_program);
                Findings { failure: transcript.bad_end().or_else(killed), ..Findings::default() }
            }
            Ok(body) => expectation.for_log(log).check(body),
            Err(failure) => Findings { failure: Some(failure), ..Findings::default() },
        };
    Verdict {
        failure: failure.map(|failure| {
            let failure =
                first_steps::explain(with_kills(failure, &transcript.kills, expectation), log);
            with_debug_lines(failure, &transcript.debug)
        }),
        series,
        remarks,
        coverage,
        guest_ticks: transcript.ticks(),
        statistics: Statistics::in_log(log),
        debug_was_cut: transcript.debug_was_cut(),
    }
}

/// How a boot fails that is not judged by its output.
pub fn killed_program() -> Failure {
    Failure::new(Cause::WrongOutput, "A program was ended without calling `exit`.")
}

/// A script has processes killed on purpose, so only the last can matter, and only if an end is what is wrong.
fn with_kills(failure: Failure, kills: &[&str], expectation: &Expectation) -> Failure {
    let count = match expectation.script {
        Some(_) => {
            usize::from(failure.message.contains(" ended ") || failure.cause == Cause::WrongOutput)
        }
        None => KILLS_SHOWN,
    };
    failure.with_details(kills[kills.len().saturating_sub(count)..].join("\n"))
}

fn with_debug_lines(failure: Failure, debug: &[&str]) -> Failure {
    if debug.is_empty() {
        return failure;
    }
    let last = &debug[debug.len().saturating_sub(DEBUG_LINES_SHOWN)..];
    let lines = text::indent(&last.join("\n"), "  [kernel] ");
    failure.with_details(format!("The kernel's last debug lines, which are not graded:\n{lines}"))
}
