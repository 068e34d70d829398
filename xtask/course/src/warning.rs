//! What the compiler warns of in a student's own files.

use std::fmt;

use regex::regex;

use judge::failure::Failure;

/// After a C kernel is built. The command `build` goes on to list the rest.
pub const WARNINGS_SHOWN: usize = 10;
const SHOWN_BESIDE_A_FAILURE: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// As a call stack names it.
    pub file: String,
    pub line: u32,
    pub text: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}: warning: {}", self.file, self.line, self.text)
    }
}

/// Repeats the warnings about the files that `failure` passes through, starting with those nearest to its lines.
pub(crate) fn add_to(failure: Failure, warnings: &[Warning]) -> Failure {
    let words = format!("{}\n{}", failure.message, failure.details);
    let places: Vec<(&str, u32)> = regex!(r" at (\S+):([0-9]+)")
        .captures_iter(&words)
        .filter_map(|found| Some((found.get(1)?.as_str(), found[2].parse().ok()?)))
        .collect();
    let distance = |warning: &Warning| {
        let in_its_file = places.iter().filter(|(file, _)| warning.file == *file);
        in_its_file.map(|(_, line)| line.abs_diff(warning.line)).min()
    };
    let mut near: Vec<_> = warnings.iter().filter(|warning| distance(warning).is_some()).collect();
    if near.is_empty() {
        return failure;
    }
    near.sort_by_key(|warning| distance(warning));
    let lines: String =
        near.iter().take(SHOWN_BESIDE_A_FAILURE).map(|warning| format!("  {warning}\n")).collect();
    failure.with_details(format!("The compiler has warned about those files:\n{lines}"))
}
