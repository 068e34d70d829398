//! What a script's `measure` blocks cost: the difference between a boot with them and one without.

use regex::regex;

use super::script::number;
use crate::statistics::Statistics;

/// Each counter's name, and what it counts.
const COUNTERS: [(&str, &str); 5] = [
    ("file-reads", "sectors read from the file system's disk"),
    ("file-writes", "sectors written to the file system's disk"),
    ("swap-reads", "sectors read from swap"),
    ("swap-writes", "sectors written to swap"),
    ("heap", "bytes of the heap that were never freed"),
];

#[derive(Clone, Debug)]
pub struct Bound {
    counter: usize,
    is_upper: bool,
    limit: i64,
}

impl std::str::FromStr for Bound {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let found = regex!(r"^(\S+)\s+([<>])\s+(\S+)$").captures(text)?;
            let counter = COUNTERS.iter().position(|(name, _)| **name == found[1])?;
            Some(Self { counter, is_upper: &found[2] == "<", limit: number(&found[3])?.into() })
        };
        let names = COUNTERS.map(|(name, _)| name).join(", ");
        read().ok_or(format!("write it like `@measure file-reads < 20`, with one of {names}"))
    }
}

impl Bound {
    /// A sentence on what was measured, and whether that is within the bound. `None` if a log lacks the count.
    pub(super) fn check(&self, baseline: &str, log: &str) -> Option<(String, bool)> {
        let count = |log: &str| {
            let all = Statistics::in_log(log)?;
            let disks = [all.filesys_reads, all.filesys_writes, all.swap_reads, all.swap_writes];
            disks.get(self.counter).copied().or(all.heap_bytes).map(|count| count as i64)
        };
        let (cost, limit) = (count(log)? - count(baseline)?, self.limit);
        let (side, holds) =
            if self.is_upper { ("under", cost < limit) } else { ("over", cost > limit) };
        let what = COUNTERS[self.counter].1;
        Some((
            format!("The measured steps came to {cost} {what}, and should come to {side} {limit}."),
            holds,
        ))
    }

    /// Only Adzuki's machine counts the heap.
    pub(super) fn is_in_every_log(&self) -> bool {
        COUNTERS[self.counter].0 != "heap"
    }
}
