//! A number that is known only to lie between two others.

use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    /// Whether both are known, and the same.
    pub fn surely_equals(self, other: Self) -> bool {
        self.low == other.high && self.high == other.low
    }

    pub fn plus(self, amount: i64) -> Self {
        Self { low: self.low + amount, high: self.high + amount }
    }

    pub fn covering(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn overlap(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.high - self.low {
            0 => write!(out, "{}", self.low),
            1 => write!(out, "{} or {}", self.low, self.high),
            _ => write!(out, "{} to {}", self.low, self.high),
        }
    }
}
