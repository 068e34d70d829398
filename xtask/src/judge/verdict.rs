//! Judges one log against one expectation. No I/O happens here, and no test is known by name.

use crate::host::text;
use crate::judge::expectation::Expectation;
use crate::judge::expectation::series::Comparison;
use crate::judge::failure::Failure;
use crate::judge::transcript::{LogStyle, Transcript};

const DEBUG_LINES_SHOWN: usize = 10;

#[derive(Debug, Default)]
pub struct Verdict {
    pub failure: Option<Failure>,
    /// The numbers that were compared with a model, whether or not they passed.
    pub series: Vec<Comparison>,
    pub guest_ticks: Option<u64>,
    pub debug_was_cut: bool,
}

pub fn judge(test: &str, expectation: &Expectation, log: &str, style: LogStyle) -> Verdict {
    let transcript = Transcript::new(log, style);
    let (series, failure) = match transcript.body(test) {
        Ok(body) => expectation.check(body),
        Err(failure) => (Vec::new(), Some(failure)),
    };
    Verdict {
        failure: failure.map(|failure| with_debug_lines(failure, &transcript.debug)),
        series,
        guest_ticks: transcript.ticks(),
        debug_was_cut: transcript.debug_was_cut(),
    }
}

fn with_debug_lines(failure: Failure, debug: &[&str]) -> Failure {
    if debug.is_empty() {
        return failure;
    }
    let last = &debug[debug.len().saturating_sub(DEBUG_LINES_SHOWN)..];
    let lines = text::indent(&last.join("\n"), "  [kernel] ");
    failure.with_details(format!("The kernel's last debug lines, which are not graded:\n{lines}"))
}
