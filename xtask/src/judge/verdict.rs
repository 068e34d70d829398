//! Judges one log against one expectation. No I/O happens here, and no test is known by name.

use serde::{Deserialize, Serialize};

use crate::host::text;
use crate::judge::expectation::Expectation;
use crate::judge::expectation::series::Comparison;
use crate::judge::transcript::{LogStyle, Transcript};

const DEBUG_LINES_SHOWN: usize = 10;
const LINE_LIMIT: usize = 600;

#[derive(Debug, Default)]
pub struct Verdict {
    pub failure: Option<Failure>,
    /// The numbers that were compared with a model, whether or not they passed.
    pub series: Vec<Comparison>,
    pub guest_ticks: Option<u64>,
    pub debug_was_cut: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub cause: Cause,
    /// One line.
    pub message: String,
    /// A diff, a table or call stacks.
    pub details: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    WrongOutput,
    OutOfTolerance,
    TestFailed,
    Incomplete,
    Panic,
    Exception,
    StackOverflow,
    OutOfMemory,
    BlockedInHandler,
    TripleFault,
    OutputFlood,
    Deadlock,
    EndlessLoop,
    Timeout,
    NotBuilt,
}

impl Failure {
    pub fn new(cause: Cause, message: impl AsRef<str>) -> Self {
        let message = text::one_line(&text::shorten(message.as_ref(), LINE_LIMIT));
        Self { cause, message, details: String::new() }
    }

    /// Adds to the details. Everything in a failure is safe to show on a terminal.
    pub fn with_details(mut self, details: impl AsRef<str>) -> Self {
        for line in details.as_ref().lines() {
            self.details += &text::printable(&text::shorten(line, LINE_LIMIT));
            self.details.push('\n');
        }
        self
    }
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
