//! Compares output with the accepted texts, and shows the nearest as a diff.

use regex::Regex;
use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::failure::{Cause, Failure};

/// Diffing is quadratic, so it looks only this far past the first difference.
const DIFF_WINDOW: usize = 500;
const SHOWN_LINES: usize = 80;
const CONTEXT_LINES: usize = 3;

#[derive(Clone, Debug)]
pub enum Line {
    Literal(String),
    Pattern {
        source: String,
        whole_line: Regex,
    },
    /// A prefix, then these words in any order. They are kept sorted.
    AnyOrder {
        prefix: String,
        words: Vec<String>,
        source: String,
    },
    /// Whatever the line before turned out to be.
    Again,
}

impl Line {
    fn accepts(&self, output: &[&str], index: usize) -> bool {
        let Some(&line) = output.get(index) else { return false };
        match self {
            Self::Literal(text) => line == text,
            Self::Pattern { whole_line, .. } => whole_line.is_match(line),
            Self::AnyOrder { prefix, words, .. } => line.strip_prefix(prefix).is_some_and(|rest| {
                let mut found: Vec<_> = rest.split_whitespace().collect();
                found.sort_unstable();
                found == *words
            }),
            Self::Again => index > 0 && line == output[index - 1],
        }
    }
}

/// With no alternatives, any output will do.
pub fn check(alternatives: &[Vec<Line>], output: &[&str]) -> Option<Failure> {
    let agreeing = |expected: &[Line]| {
        let lines = expected.iter().enumerate();
        lines.take_while(|(index, line)| line.accepts(output, *index)).count()
    };
    if alternatives.iter().any(|text| text.len() == output.len() && agreeing(text) == text.len()) {
        return None;
    }
    let nearest = alternatives.iter().rev().max_by_key(|text| agreeing(text))?;
    let message = match alternatives.len() {
        1 => "The output differs from what is expected.".to_owned(),
        count => {
            format!("The output matches none of {count} accepted texts. The nearest is shown.")
        }
    };
    let (expected, index) = (spell_out(nearest, output), agreeing(nearest));
    let failure =
        Failure::new(Cause::WrongOutput, message).with_details(diff(&expected, output, index));
    Some(failure.at_line(output, index, expected.get(index).copied()))
}

/// The expected text, with each pattern that was met replaced by the line that met it.
fn spell_out<'a>(expected: &'a [Line], output: &[&'a str]) -> Vec<&'a str> {
    let mut text: Vec<&str> = Vec::new();
    for (index, line) in expected.iter().enumerate() {
        text.push(match line {
            Line::Again => text.last().copied().unwrap_or_default(),
            Line::Literal(literal) => literal,
            _ if line.accepts(output, index) => output[index],
            Line::Pattern { source, .. } | Line::AnyOrder { source, .. } => source,
        });
    }
    text
}

fn diff(expected: &[&str], actual: &[&str], first_difference: usize) -> String {
    let end = |lines: &[&str]| lines.len().min(first_difference + DIFF_WINDOW);
    let (expected, actual) = (&expected[..end(expected)], &actual[..end(actual)]);
    let steps = capture_diff_slices(Algorithm::Myers, expected, actual);
    let mut shown = vec!["(- expected, + actual)".to_owned()];
    for (index, group) in group_diff_ops(steps, CONTEXT_LINES).iter().enumerate() {
        if index > 0 {
            shown.push("  ...".into());
        }
        for change in group.iter().flat_map(|step| step.iter_changes(expected, actual)) {
            let sign = match change.tag() {
                ChangeTag::Equal => ' ',
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
            };
            shown.push(format!("{sign} {}", change.value()));
        }
    }
    let once = |same: &[String]| match same {
        [line, _, _, ..] => vec![format!("{line}    ({} times)", same.len())],
        _ => same.to_vec(),
    };
    let mut shown: Vec<_> = shown.chunk_by(|a, b| a == b).flat_map(once).collect();
    if shown.len() > SHOWN_LINES {
        shown.truncate(SHOWN_LINES);
        shown.push("  ... and more; see the test's .output file".into());
    }
    shown.join("\n")
}
