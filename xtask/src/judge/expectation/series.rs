//! Numbers in the output, compared with a model within a tolerance.

use std::collections::HashMap;

use regex::Regex;
use serde::{Deserialize, Serialize};

use crate::judge::failure::{Cause, Failure};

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
        let reading = |line: &&str| {
            let found = self.pattern.captures(line)?;
            let value: f64 = found.get(2)?.as_str().parse().ok()?;
            Some((found.get(1)?.as_str().parse().ok()?, value)).filter(|_| value.is_finite())
        };
        let readings: HashMap<u32, f64> = body.iter().filter_map(reading).collect();
        let point = |&(at, expected)| Point { at, expected, actual: readings.get(&at).copied() };
        Comparison {
            position_label: self.position_label.into(),
            value_label: self.value_label.into(),
            tolerance: self.tolerance,
            points: self.expected.iter().map(point).collect(),
        }
    }
}

impl Comparison {
    pub fn accepts(&self, point: &Point) -> bool {
        let limit = self.tolerance + PRINTING_SLACK;
        point.actual.is_some_and(|actual| (actual - point.expected).abs() <= limit)
    }

    pub fn failure(&self) -> Option<Failure> {
        let first_wrong = self.points.iter().position(|point| !self.accepts(point))?;
        let wrong = self.points.iter().filter(|point| !self.accepts(point)).count();
        let message = format!(
            "{wrong} of {} values of {} are missing or off by more than {}.",
            self.points.len(),
            self.value_label,
            self.tolerance
        );
        let skipped =
            if self.points.len() > SHOWN_ROWS { first_wrong.saturating_sub(2) } else { 0 };
        let mut table =
            format!("{:>8} {:>9}     {:>9}\n", self.position_label, "actual", "expected");
        table.extend(self.points[skipped..].iter().take(SHOWN_ROWS).map(|point| self.row(point)));
        if skipped + SHOWN_ROWS < self.points.len() {
            table += "     ... `--format html` plots them all\n";
        }
        Some(Failure::new(Cause::OutOfTolerance, message).with_details(table))
    }

    fn row(&self, point: &Point) -> String {
        let Point { at, expected, actual } = *point;
        let Some(actual) = actual else {
            return format!("{at:>8} {:>9} ??? {expected:>9.2}\n", "missing");
        };
        let excess = (actual - expected).abs() - self.tolerance;
        let (sign, remark) = match self.accepts(point) {
            true => (" = ", String::new()),
            false if actual > expected => (">>>", format!("  too big by {excess:.2}")),
            false => ("<<<", format!("  too small by {excess:.2}")),
        };
        format!("{at:>8} {actual:>9.2} {sign} {expected:>9.2}{remark}\n")
    }
}
