//! Numbers in the output, compared with a model within a tolerance.

use std::collections::HashMap;

use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::failure::{Cause, Failure};

/// The tests print two decimals, so this much is always forgiven.
const PRINTING_SLACK: f64 = 0.01;
const SHOWN_ROWS: usize = 20;

#[derive(Clone, Debug)]
pub struct Series {
    /// Captures the position, then the value.
    pub pattern: Regex,
    pub expected: Vec<(u32, f64)>,
    pub tolerance: f64,
    pub position_label: &'static str,
    pub value_label: &'static str,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub position_label: String,
    pub value_label: String,
    pub tolerance: f64,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub at: u32,
    pub expected: f64,
    pub actual: Option<f64>,
}

impl Series {
    pub fn compare(&self, body: &[&str]) -> Comparison {
        let readings: HashMap<u32, f64> =
            body.iter().filter_map(|line| self.reading(line)).collect();
        let point = |&(at, expected)| Point { at, expected, actual: readings.get(&at).copied() };
        Comparison {
            position_label: self.position_label.into(),
            value_label: self.value_label.into(),
            tolerance: self.tolerance,
            points: self.expected.iter().map(point).collect(),
        }
    }

    /// `comparison` is this series's own, of `body`.
    pub fn failure(&self, comparison: &Comparison, body: &[&str]) -> Option<Failure> {
        let first = comparison.points.iter().position(|point| !comparison.accepts(point))?;
        let Point { at, expected, .. } = comparison.points[first];
        let line =
            body.iter().rposition(|line| self.reading(line).is_some_and(|(place, _)| place == at));
        let expected = format!("{expected:.2} ± {}", self.tolerance);
        Some(comparison.failure(first).at_line(body, line.unwrap_or(body.len()), Some(&expected)))
    }

    fn reading(&self, line: &str) -> Option<(u32, f64)> {
        let found = self.pattern.captures(line)?;
        let value: f64 = found.get(2)?.as_str().parse().ok()?;
        Some((found.get(1)?.as_str().parse().ok()?, value)).filter(|_| value.is_finite())
    }
}

impl Comparison {
    pub fn accepts(&self, point: &Point) -> bool {
        let limit = self.tolerance + PRINTING_SLACK;
        point.actual.is_some_and(|actual| (actual - point.expected).abs() <= limit)
    }

    fn failure(&self, first_wrong: usize) -> Failure {
        let wrong = self.points.iter().filter(|point| !self.accepts(point)).count();
        let Point { at, expected, actual } = self.points[first_wrong];
        let Self { position_label, value_label, tolerance, .. } = self;
        let message = format!(
            "At {position_label} {at}, {value_label} is {} but should be {expected:.2} ± {tolerance}. \
             {wrong} of {} values are wrong.",
            actual.map_or("missing".into(), |actual| format!("{actual:.2}")),
            self.points.len(),
        );
        let skipped =
            if self.points.len() > SHOWN_ROWS { first_wrong.saturating_sub(2) } else { 0 };
        let mut table =
            format!("{position_label:>8} {:>9} {:>9} {:>9}\n", "actual", "expected", "tolerance");
        table.extend(self.points[skipped..].iter().take(SHOWN_ROWS).map(|point| self.row(point)));
        if skipped + SHOWN_ROWS < self.points.len() {
            table += "     ... `--format html` plots them all\n";
        }
        Failure::new(Cause::OutOfTolerance, message).with_details(table)
    }

    fn row(&self, point: &Point) -> String {
        let Point { at, expected, actual } = *point;
        let remark = match actual {
            _ if self.accepts(point) => "",
            Some(actual) if actual > expected => "  too high",
            Some(_) => "  too low",
            None => "  missing",
        };
        let actual = actual.map_or("-".into(), |actual| format!("{actual:.2}"));
        format!(
            "{at:>8} {actual:>9} {expected:>9.2} {:>9}{remark}\n",
            format!("± {}", self.tolerance)
        )
    }
}
