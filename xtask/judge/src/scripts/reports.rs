//! What the interpreter has said of each step, and telling that in words.

use std::collections::HashMap;

use regex::regex;

use super::compile::NOT_STARTED;
use super::script::Step;

const STEPS_SHOWN: usize = 24;

#[derive(Default)]
pub(super) struct Reports {
    /// The last for each step, by its id.
    values: HashMap<i32, i32>,
    /// The first step that gave what it may not, by the interpreter's own check.
    pub failed: Option<i32>,
}

/// A step's id, which is negative for a failure, and its value. Other output may share the line.
pub(super) fn in_line(line: &str) -> Option<(i32, i32)> {
    let found = regex!(r"\(calls\) (-?[0-9]+): (-?[0-9]+)").captures(line)?;
    found[1].parse().ok().zip(found[2].parse().ok())
}

impl Reports {
    /// Reads no further than the first failure, whose effects would only mislead.
    pub fn read(log: &str) -> Self {
        let mut reports = Self::default();
        for (id, value) in log.lines().filter(|line| !line.starts_with('[')).filter_map(in_line) {
            reports.values.insert(id.saturating_abs(), value);
            if id < 0 {
                reports.failed = Some(id.saturating_abs());
                break;
            }
        }
        reports
    }

    pub fn of(&self, step: &Step) -> Option<i32> {
        self.values.get(&step.id).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The steps that led to `culprit`, each with what it gave.
    pub fn story(&self, steps: &[Step], culprit: &Step) -> String {
        let mut lines = Vec::new();
        self.tell(steps, culprit, 1, &mut lines);
        let left_out = lines.len().saturating_sub(STEPS_SHOWN);
        let start = if left_out > 0 { "The last steps:\n  ...\n" } else { "The steps:\n" };
        start.to_owned() + &lines[left_out..].join("\n")
    }

    fn tell(&self, steps: &[Step], culprit: &Step, depth: usize, lines: &mut Vec<String>) {
        let margin = "  ".repeat(depth);
        let last = culprit.with_inner().last().map_or(0, |step| step.id);
        for step in steps.iter().take_while(|step| step.id <= last) {
            let is_open = step.with_inner().iter().skip(1).any(|inner| inner.id == culprit.id);
            let remark = match (self.of(step), step.verb) {
                (Some(round), "repeat") if is_open => format!("round {round}, from 0"),
                (Some(value), _) if !is_open && has_value(step) => in_words(step, value),
                _ => String::new(),
            };
            lines.extend(step.comments.iter().map(|comment| format!("{margin}{comment}")));
            let mark = if step.id == culprit.id { "<- here" } else { "" };
            let head =
                format!("{margin}{}{}", step.words, if step.block.is_some() { " {" } else { "" });
            lines.push(
                format!("{head:<56} {}", format!("{remark} {mark}").trim()).trim_end().into(),
            );
            if step.block.is_some() {
                self.tell(step.inner(), culprit, depth + 1, lines);
                lines.extend((!is_open).then(|| format!("{margin}}}")));
            }
        }
    }
}

fn has_value(step: &Step) -> bool {
    let silent = "seek close munmap store fill set copy deeper repeat if while measure command";
    !silent.split(' ').any(|verb| verb == step.verb)
}

/// Such as "gave 3".
pub(super) fn in_words(step: &Step, value: i32) -> String {
    match (step.verb, value) {
        _ if !has_value(step) => "returned".into(),
        ("create" | "remove" | "chdir" | "mkdir" | "readdir" | "isdir", _) => {
            format!("gave {}", value != 0)
        }
        ("survey", -1) => "found nothing".into(),
        ("survey", 0..) => format!("found a file of {value} bytes"),
        ("survey", _) => format!("found a directory with {} names", -2 - i64::from(value)),
        ("compare", -1) => "found no difference".into(),
        ("compare", _) => format!("found a wrong byte at offset {value}"),
        ("child", NOT_STARTED) => "could not start, since `exec` gave -1".into(),
        ("child", _) => format!("ended with the status {value}"),
        _ => format!("gave {value}"),
    }
}

/// A step that is wrong, and how.
pub(super) struct Finding<'a> {
    pub step: &'a Step,
    /// A sentence, or `None` if the step has not returned.
    pub wrong: Option<String>,
}
