//! GitHub Actions: the step summary, annotations and step outputs.

use std::hash::{BuildHasher, RandomState};
use std::io::stdout;
use std::path::Path;

use anyhow::Result;
use base64::Engine;
use regex::regex;

use host::files;
use judge::score::tenths;
use terminal::{text, under_github_actions, write_raw};

use crate::{Report, markdown, platforms};

/// GitHub drops a summary of over 1 MiB, and keeps ten annotations of 4,096 characters.
const SUMMARY_LIMIT: usize = 900_000;
const ANNOTATION_COUNT: usize = 10;
const ANNOTATION_LIMIT: usize = 3000;

/// While this lives, the runner obeys no workflow command in the log.
pub struct CommandsStopped(Option<String>);

impl CommandsStopped {
    pub fn begin() -> Self {
        // The standard library keys these hashes from the system's random source.
        let random = || RandomState::new().hash_one(0);
        let token = under_github_actions().then(|| format!("{:016x}{:016x}", random(), random()));
        if let Some(token) = &token {
            write_raw(&mut stdout(), &format!("::stop-commands::{token}"));
        }
        Self(token)
    }
}

impl Drop for CommandsStopped {
    fn drop(&mut self) {
        if let Some(token) = &self.0 {
            write_raw(&mut stdout(), &format!("::{token}::"));
        }
    }
}

/// Does nothing outside Actions. Call it once commands are obeyed again.
pub fn publish(report: &Report) -> Result<()> {
    if !under_github_actions() {
        return Ok(());
    }
    let build =
        report.build_error.iter().map(|error| annotation("The kernel was not built", error));
    let failures = report.failures().filter(|_| report.build_error.is_none());
    let failures =
        failures.map(|(test, _)| annotation(&format!("FAIL {}", test.path), &test.explanation()));
    build.chain(failures).take(ANNOTATION_COUNT).for_each(|line| write_raw(&mut stdout(), &line));

    let result =
        base64::prelude::BASE64_STANDARD.encode(platforms::classroom_reporter(report).to_string());
    let outputs = format!(
        "score={:.1}\npoints={}\nmax-points={}\ncomplete={}\nresult={result}\n",
        report.score,
        tenths(report.score),
        tenths(report.max_score),
        report.complete
    );
    append("GITHUB_OUTPUT", &outputs)?;
    append("GITHUB_STEP_SUMMARY", &markdown::summary(report, SUMMARY_LIMIT))
}

fn append(variable: &str, contents: &str) -> Result<()> {
    let Some(path) = std::env::var_os(variable) else { return Ok(()) };
    files::append(Path::new(&path), contents)
}

/// Points at the first place in the kernel that the message names, if there is one.
fn annotation(title: &str, message: &str) -> String {
    let data = |text: &str| {
        text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A").replace("##[", "## [")
    };
    let from_first_error =
        regex!("(?m)^error").find(message).map_or(message, |found| &message[found.start()..]);
    let place = regex!(r"(kernel/src/[\w/-]+\.rs):([0-9]{1,6})").captures(from_first_error);
    let place =
        place.map_or(String::new(), |place| format!("file={},line={},", &place[1], &place[2]));
    let title = data(title).replace(':', "%3A").replace(',', "%2C");
    format!(
        "::error {place}title={title}::{}",
        data(&text::shorten(from_first_error.trim_end(), ANNOTATION_LIMIT))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_annotation_is_one_escaped_line() {
        assert_eq!(
            annotation("a: b, c", "100% at kernel/src/x.rs:7\n::warning::hi ##[error]"),
            "::error file=kernel/src/x.rs,line=7,title=a%3A b%2C c::100%25 at kernel/src/x.rs:7%0A\
             ::warning::hi ## [error]"
        );
    }
}
