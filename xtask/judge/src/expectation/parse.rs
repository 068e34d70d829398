//! Reads Adzuki's own `.ck` format, which docs/expectations.md describes.

use std::path::Path;

use anyhow::Result;
use regex::{Regex, regex};

use terminal::text::at_line;

use super::lines::Line;
use super::series::Series;
use super::{Expectation, model};
use crate::programs::{Batch, Kind, Spec};

const MAX_REPEATS: usize = 1000;
const DIRECTIVES: &str = "@rule @flags @budget @mips @or @match @any-order @again @ignore @only \
                          @forbid @contains @series @model @at @tolerance @programs @remark \
                          @run @put @type @halts @after @if";

pub fn parse(path: &Path, text: &str) -> Result<Expectation> {
    let mut parser = Parser::default();
    for (number, line) in (1..).zip(text.lines()) {
        parser.read(number, line.trim_end()).map_err(|problem| at_line(path, number, problem))?;
    }
    parser
        .finish(text.lines().count().max(1))
        .map_err(|(line, problem)| at_line(path, line, problem))
}

/// For a format that shares some directives with this one.
pub(crate) fn apply_directive(expectation: &mut Expectation, line: &str) -> Result<(), String> {
    let mut parser = Parser { expectation: std::mem::take(expectation), ..Parser::default() };
    parser.read(0, line).map(|()| *expectation = parser.expectation)
}

#[derive(Default)]
struct Parser {
    expectation: Expectation,
    /// The accepted text that is being read.
    lines: Vec<Line>,
    drafts: Vec<SeriesDraft>,
}

struct SeriesDraft {
    line: usize,
    pattern: Regex,
    model: Option<model::Model>,
    positions: Option<Vec<u32>>,
    tolerance: Option<f64>,
}

impl Parser {
    fn read(&mut self, number: usize, line: &str) -> Result<(), String> {
        let content = line.trim_start();
        if content.is_empty() || content.starts_with('#') {
            return Ok(());
        }
        if !content.starts_with('@') {
            self.lines.push(Line::Literal(line.strip_prefix('\\').unwrap_or(line).to_owned()));
            return Ok(());
        }
        let (name, value) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
        if !DIRECTIVES.split(' ').any(|known| known == name) {
            return Err(format!("`{name}` is not a directive; use one of {DIRECTIVES}"));
        }
        match (name, value.trim_start()) {
            ("@or", "") if self.lines.is_empty() => Err("put expected lines before `@or`".into()),
            ("@or", "") => {
                self.expectation.alternatives.push(std::mem::take(&mut self.lines));
                Ok(())
            }
            ("@or", _) => Err("`@or` stands alone; move the rest to the next line".into()),
            ("@halts", "") => {
                self.expectation.halts = true;
                Ok(())
            }
            ("@halts", _) => Err("`@halts` stands alone; move the rest to the next line".into()),
            (_, "") => Err(format!("`{name}` needs a value after it")),
            (_, value) => self.directive(number, name, value),
        }
    }

    fn directive(&mut self, number: usize, name: &str, value: &str) -> Result<(), String> {
        let expectation = &mut self.expectation;
        match name {
            "@rule" => {
                let start = expectation.rule.take().map_or(String::new(), |rule| rule + " ");
                expectation.rule = Some(start + value);
            }
            "@flags" => expectation.boot.flags.extend(value.split_whitespace().map(String::from)),
            "@budget" => expectation.boot.budget = whole(value)?,
            "@mips" => expectation.boot.mips = whole(value)?,
            "@run" => expectation.boot.run = Some(value.to_owned()),
            "@after" => expectation.after = Some(value.to_owned()),
            "@if" if expectation.after.is_none() => {
                return Err("`@if` is about an earlier test; put an `@after` line before it".into());
            }
            "@if" => {
                expectation.conditions.push((expectation.alternatives.len(), value.to_owned()))
            }
            "@put" => expectation.boot.put.extend(value.split_whitespace().map(String::from)),
            "@type" => expectation.boot.keys.extend([value, "\n"]),
            "@ignore" => expectation.ignored.push(pattern(value)?),
            "@only" if expectation.only.is_some() => {
                return Err("there is an `@only` already; join the patterns with `|`".into());
            }
            "@only" => expectation.only = Some(pattern(value)?),
            "@forbid" => expectation.forbidden.push(pattern(value)?),
            "@remark" if pattern(value)?.captures_len() != 2 => {
                return Err("the pattern needs one (group): the text of the remark".into());
            }
            "@remark" => expectation.remarks.push(pattern(value)?),
            "@contains" => expectation.required.push(value.to_owned()),
            "@programs" => expectation.programs = Some(batch(value)?),
            "@match" => {
                pattern(value)?;
                let whole_line = pattern(&format!("^(?:{value})$"))?;
                self.lines.push(Line::Pattern {
                    source: format!("a line that matches: {value}"),
                    whole_line,
                });
            }
            "@any-order" => self.lines.push(any_order(value)?),
            "@again" => {
                let times = whole(value)? as usize;
                if self.lines.is_empty() || !(1..=MAX_REPEATS).contains(&times) {
                    return Err(format!(
                        "`@again` repeats the line above 1 to {MAX_REPEATS} times"
                    ));
                }
                self.lines.extend(vec![Line::Again; times]);
            }
            "@series" => self.drafts.push(SeriesDraft::new(number, value)?),
            _ => {
                let draft = self.drafts.last_mut();
                draft.ok_or(format!("put a `@series` line before `{name}`"))?.set(name, value)?;
            }
        }
        self.expectation.boot.validate()
    }

    fn finish(self, last_line: usize) -> Result<Expectation, (usize, String)> {
        let Self { mut expectation, lines, drafts } = self;
        if !lines.is_empty() {
            expectation.alternatives.push(lines);
        } else if !expectation.alternatives.is_empty() || !expectation.conditions.is_empty() {
            return Err((last_line, "put expected lines after the last `@or` or `@if`".into()));
        }
        for draft in drafts {
            let line = draft.line;
            expectation.series.push(draft.finish().map_err(|problem| (line, problem))?);
        }
        let Expectation { alternatives, required, series, programs, .. } = &expectation;
        if alternatives.is_empty() && required.is_empty() && series.is_empty() && programs.is_none()
        {
            let problem = "this expects nothing, so any kernel would pass; add the expected lines";
            return Err((last_line, problem.into()));
        }
        Ok(expectation)
    }
}

impl SeriesDraft {
    fn new(line: usize, source: &str) -> Result<Self, String> {
        let pattern = pattern(source)?;
        if pattern.captures_len() != 3 {
            return Err("the pattern needs two (groups): the position, then the value".into());
        }
        Ok(Self { line, pattern, model: None, positions: None, tolerance: None })
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "@model" => self.model = Some(model::parse(value)?),
            "@at" => {
                self.positions = Some(positions(value).ok_or("write it like `@at 2..178 by 2`")?)
            }
            _ => {
                let tolerance = value.parse().ok().filter(|t: &f64| t.is_finite() && *t >= 0.0);
                self.tolerance = Some(tolerance.ok_or("write a tolerance like `@tolerance 2.5`")?);
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Series, String> {
        let model = self.model.ok_or("this series needs a `@model` line after it")?;
        let tolerance = self.tolerance.ok_or("this series needs a `@tolerance` line after it")?;
        let positions = self.positions.unwrap_or_else(|| (0..model.values.len() as u32).collect());
        let lookup = |at: u32| match model.values.get(at as usize) {
            Some(&value) => Ok((at, value)),
            None => Err(format!("the model has no value at {at}; lengthen it or shorten `@at`")),
        };
        Ok(Series {
            pattern: self.pattern,
            expected: positions.into_iter().map(lookup).collect::<Result<_, _>>()?,
            tolerance,
            position_label: model.position_label,
            value_label: model.value_label,
        })
    }
}

fn whole(text: &str) -> Result<u32, String> {
    text.parse().map_err(|_| format!("`{text}` is not a whole number"))
}

fn pattern(source: &str) -> Result<Regex, String> {
    Regex::new(source).map_err(|error| format!("fix this pattern: {error}"))
}

fn positions(text: &str) -> Option<Vec<u32>> {
    let found = regex!(r"^([0-9]+)\.\.([0-9]+)(?:\s+by\s+([1-9][0-9]*))?$").captures(text)?;
    let (first, last): (u16, u16) = (found[1].parse().ok()?, found[2].parse().ok()?);
    let step = found.get(3).map_or(Some(1), |step| step.as_str().parse().ok())?;
    (first <= last).then(|| (first..=last).step_by(step).map(u32::from).collect())
}

fn any_order(text: &str) -> Result<Line, String> {
    let parts = text.strip_suffix('}').and_then(|rest| rest.rsplit_once('{'));
    let (prefix, words) = parts.ok_or("write it like `@any-order order: {a b c}`")?;
    let source = format!("{prefix}{words} (in any order)");
    let mut words: Vec<_> = words.split_whitespace().map(String::from).collect();
    words.sort_unstable();
    Ok(Line::AnyOrder { prefix: prefix.into(), words, source })
}

fn batch(text: &str) -> Result<Batch, String> {
    let found = regex!(r"^(\S+)(?:\s+([a-z-]+))??(?:\s+seed\s+(\S+))?$").captures(text);
    let found = found.ok_or("write it like `@programs 100` or `@programs 100 time seed 7`")?;
    let kind = found.get(2).map_or(Ok(Kind::BASIC), |name| Kind::named(name.as_str()))?;
    let (count, seed) =
        (whole(&found[1])? as usize, found.get(3).map_or(Ok(0), |seed| whole(seed.as_str()))?);
    if !(1..=kind.max_count).contains(&count) {
        return Err(format!("one boot runs 1 to {} programs of this kind", kind.max_count));
    }
    Ok(Batch { count, kind, seed: seed.into(), fixed: Vec::new(), spec: Spec::Adzuki })
}
