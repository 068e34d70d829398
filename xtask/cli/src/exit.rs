//! The exit codes.

use report::TestRecord;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    /// A wrong call or a broken environment: never a student's zero.
    Broken = 2,
}

impl Exit {
    pub fn after<'a>(tests: impl IntoIterator<Item = &'a TestRecord>) -> Self {
        let of_test = |test: &TestRecord| match test.lacks_verdict() {
            true => Self::Broken,
            false => Self::passed_if(test.failure.is_none()),
        };
        tests.into_iter().map(of_test).max().unwrap_or(Self::Passed)
    }

    pub fn passed_if(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}
