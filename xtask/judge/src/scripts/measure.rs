//! What a script's `measure` blocks cost: the difference between a boot with them and one without.

use regex::regex;

use super::script::number;
use crate::statistics::Statistics;

/// Its name, what it counts, and where a log's statistics have it.
type Counter = (&'static str, &'static str, fn(Statistics) -> Option<u64>);

const COUNTERS: [Counter; 6] = [
    ("file-reads", "sectors read from the file system's disk", |all| Some(all.filesys_reads)),
    ("file-writes", "sectors written to the file system's disk", |all| Some(all.filesys_writes)),
    ("swap-reads", "sectors read from swap", |all| Some(all.swap_reads)),
    ("swap-writes", "sectors written to swap", |all| Some(all.swap_writes)),
    ("heap", "bytes of the heap that were never freed", |all| all.heap_bytes),
    ("page-tables", "page tables of address spaces that were never dropped", |all| all.page_tables),
];

#[derive(Clone, Debug)]
pub struct Bound {
    counter: Counter,
    is_upper: bool,
    limit: i64,
}

impl std::str::FromStr for Bound {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = || {
            let found = regex!(r"^(\S+)\s+([<>])\s+(\S+)$").captures(text)?;
            let counter = COUNTERS.into_iter().find(|(name, ..)| **name == found[1])?;
            Some(Self { counter, is_upper: &found[2] == "<", limit: number(&found[3])?.into() })
        };
        let names = COUNTERS.map(|(name, ..)| name).join(", ");
        read().ok_or(format!("write it like `@measure file-reads < 20`, with one of {names}"))
    }
}

impl Bound {
    /// A sentence on what was measured, and whether that is within the bound. `None` if a log lacks the count.
    pub(super) fn check(&self, baseline: &str, log: &str) -> Option<(String, bool)> {
        let (_, what, read) = self.counter;
        let count = |log: &str| read(Statistics::in_log(log)?).map(|count| count as i64);
        let (cost, limit) = (count(log)? - count(baseline)?, self.limit);
        let (side, holds) =
            if self.is_upper { ("under", cost < limit) } else { ("over", cost > limit) };
        Some((
            format!("The measured steps came to {cost} {what}, and should come to {side} {limit}."),
            holds,
        ))
    }

    /// Only Adzuki's machine counts the heap and the page tables.
    pub(super) fn is_in_every_log(&self) -> bool {
        !matches!(self.counter.0, "heap" | "page-tables")
    }
}
