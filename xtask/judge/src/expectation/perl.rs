//! Reads those of Pintos's Perl `.ck` files that only list accepted texts.

use std::path::Path;

use anyhow::Result;
use regex::{Regex, regex};

use terminal::text::at_line;

use super::Expectation;
use super::lines::Line;

const EXIT_CODES: &str = r"^[a-zA-Z0-9_-]+: exit\(-?\d+\)$";
const USER_FAULTS: &str = concat!(
    r"^Page fault at.*in user context\.$|: dying due to interrupt 0x0e \(.*\).$",
    r"|^Interrupt 0x0e \(.*\) at eip=|^ cr2=.* error=|^ eax=.* ebx=.* ecx=.* edx=",
    r"|^ esi=.* edi=.* esp=.* ebp=|^ cs=.* ds=.* es=.* ss=",
);
const NOT_LITERAL: &str = "only Perl of the form `check_expected ([<<'EOF']); ... EOF pass;` can be \
                           read; rewrite this file in the format of docs/expectations.md";

pub fn is_perl(text: &str) -> bool {
    regex!(r"(?m)^\s*(use (strict|warnings|tests::[\w:]+)\s*;|check_expected\s*\()").is_match(text)
}

/// Fails on any Perl beyond one `check_expected` call and a `pass`, since that could change the
/// verdict.
pub fn parse(path: &Path, text: &str) -> Result<Expectation> {
    let inert = regex!(r"^\s*(#.*|use (strict|warnings|tests::[\w:]+)\s*;\s*)?$");
    let mut lines = (1..).zip(text.lines());
    let last_line = text.lines().count().max(1);

    let (call_line, call) =
        lines.find(|(_, line)| !inert.is_match(line)).unwrap_or((last_line, ""));
    let call_shape = regex!(
        r"^\s*check_expected\s*\(((?:\s*\w+\s*=>\s*\d+\s*,)*)\s*\[((?:\s*<<'\w+'\s*,?)+)\s*\]\s*\)\s*;\s*$"
    );
    let call = call_shape.captures(call).ok_or_else(|| at_line(path, call_line, NOT_LITERAL))?;

    let mut expectation = Expectation::default();
    for option in regex!(r"(\w+)\s*=>").captures_iter(&call[1]) {
        expectation.ignored.push(Regex::new(match &option[1] {
            "IGNORE_EXIT_CODES" => EXIT_CODES,
            "IGNORE_USER_FAULTS" => USER_FAULTS,
            other => {
                let problem = format!("`{other}` is not IGNORE_EXIT_CODES or IGNORE_USER_FAULTS");
                return Err(at_line(path, call_line, problem));
            }
        })?);
    }

    for marker in regex!(r"<<'(\w+)'").captures_iter(&call[2]) {
        let (end, mut accepted) = (&marker[1], Vec::new());
        loop {
            match lines.next() {
                Some((_, line)) if line == end => break,
                Some((_, line)) => accepted.push(line),
                None => {
                    return Err(at_line(path, last_line, format!("add the closing `{end}` line")));
                }
            }
        }
        // Perl's `split` drops empty lines at the end.
        while accepted.pop_if(|line| line.is_empty()).is_some() {}
        if accepted.is_empty() {
            return Err(at_line(path, call_line, "an accepted text is empty; add its lines"));
        }
        expectation.alternatives.push(accepted.iter().map(|&l| Line::Literal(l.into())).collect());
    }

    let mut rest = lines.filter(|(_, line)| !inert.is_match(line));
    match (rest.next(), rest.next()) {
        (Some((_, line)), None) if regex!(r"^\s*pass\s*(\(\))?;\s*$").is_match(line) => {
            Ok(expectation)
        }
        (Some((number, _)), _) => Err(at_line(path, number, NOT_LITERAL)),
        (None, _) => Err(at_line(path, last_line, "end the file with `pass;`")),
    }
}
