//! Why a test failed.

use serde::{Deserialize, Serialize};

use crate::host::text;

const LINE_LIMIT: usize = 600;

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
