//! Why a test failed.

use std::borrow::Cow;

use regex::regex;
use serde::{Deserialize, Serialize};

use terminal::text;

const LINE_LIMIT: usize = 600;
const SAME_WORDS_LIMIT: usize = 5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub cause: Cause,
    /// One line.
    pub message: String,
    /// A diff, a table or call stacks.
    pub details: String,
    /// A generated program that shows the failure by itself, as `run --program` takes it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// Whether the test did not get as far as what it is about, so that its rule would mislead.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_before_subject: bool,
    #[serde(skip)]
    pub mismatch: Option<Box<Mismatch>>,
}

/// The first line of a log that is wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch {
    /// `None` if the output ended too soon.
    pub actual: Option<String>,
    /// How many lines before it have the same text.
    pub repeats: usize,
    /// `None` if the output should have ended.
    pub expected: Option<String>,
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
    WaitingForInput,
    EndlessLoop,
    Timeout,
    NotBuilt,
    /// The test could not be run or judged, through no fault of the kernel's.
    NoVerdict,
}

impl Failure {
    pub fn new(cause: Cause, message: impl AsRef<str>) -> Self {
        let message = text::one_line(&text::shorten(message.as_ref(), LINE_LIMIT));
        let details = String::new();
        Self { cause, message, details, program: None, is_before_subject: false, mismatch: None }
    }

    /// The same failure in other words.
    pub fn reworded(&self, message: &str, details: &str) -> Self {
        let Self { message, details, .. } = Self::new(self.cause, message).with_details(details);
        Self { message, details, ..self.clone() }
    }

    /// The same failure, now that its real cause is known to lie before what the test is about.
    pub fn because(&self, message: &str, details: &str) -> Self {
        Self { is_before_subject: true, mismatch: None, ..self.reworded(message, details) }
    }

    /// Notes that line `index` of `output` is the first wrong one.
    pub fn at_line(mut self, output: &[&str], index: usize, expected: Option<&str>) -> Self {
        let safe = |line: &str| text::one_line(&text::shorten(line, LINE_LIMIT));
        let actual = output.get(index).copied();
        let repeats = output.iter().take(index).filter(|line| Some(**line) == actual).count();
        self.mismatch = Some(Box::new(Mismatch {
            actual: actual.map(safe),
            repeats,
            expected: expected.map(safe),
        }));
        self
    }

    /// What went wrong, in one line.
    pub fn summary(&self) -> String {
        let Some(mismatch) = self.mismatch.as_ref().filter(|_| self.cause == Cause::WrongOutput)
        else {
            return self.message.clone();
        };
        let [expected, actual] = [&mismatch.expected, &mismatch.actual]
            .map(|line| line.as_ref().map(|line| regex!(r"^\(\S+\) ").replace(line, "")));
        // Two long lines may differ only at their ends.
        let pairs = expected.iter().zip(&actual).flat_map(|(a, b)| a.split(' ').zip(b.split(' ')));
        let same_words = pairs.take_while(|(a, b)| a == b).count();
        let quoted = |line: &Option<Cow<str>>| match line {
            Some(line) if same_words > SAME_WORDS_LIMIT => {
                format!("\"... {}\"", line.splitn(same_words - 1, ' ').last().unwrap_or_default())
            }
            Some(line) => format!("\"{line}\""),
            None => "nothing more".into(),
        };
        format!("Expected {}, but got {}.", quoted(&expected), quoted(&actual))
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
