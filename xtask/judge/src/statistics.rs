//! The counts of paging and disk work that end a log.

use regex::regex;
use serde::{Deserialize, Serialize};

/// Reads and writes are in sectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Statistics {
    pub page_faults: u64,
    /// A C kernel does not count them.
    pub evictions: Option<u64>,
    pub filesys_reads: u64,
    pub filesys_writes: u64,
    pub swap_reads: u64,
    pub swap_writes: u64,
    /// In use at the end. A C kernel does not count them.
    pub heap_bytes: Option<u64>,
    /// Likewise.
    pub page_tables: Option<u64>,
}

impl Statistics {
    /// `None` unless the machine has run programs, and has got as far as its closing lines.
    pub fn in_log(log: &str) -> Option<Self> {
        let closing = &log[log.rfind("\nTimer: ")?..];
        let number = |text: &str| text.parse().ok();
        let faults = regex!(r"(?m)^Exception: ([0-9]+) page faults").captures(closing)?;
        let evictions = regex!(r"(?m)^Paging: ([0-9]+) evictions").captures(closing);
        let heap = regex!(r"(?m)^Heap: ([0-9]+) bytes").captures(closing);
        let tables = regex!(r"(?m)^Paging: .* ([0-9]+) page tables").captures(closing);
        let disk = |role: &str| {
            let mut disks =
                regex!(r"\((\w+)\): ([0-9]+) reads, ([0-9]+) writes").captures_iter(closing);
            let found = disks.find(|found| found[1] == *role)?;
            number(&found[2]).zip(number(&found[3]))
        };
        let [(filesys_reads, filesys_writes), (swap_reads, swap_writes)] =
            [disk("filesys")?, disk("swap").unwrap_or_default()];
        Some(Self {
            page_faults: number(&faults[1])?,
            evictions: evictions.and_then(|found| number(&found[1])),
            filesys_reads,
            filesys_writes,
            swap_reads,
            swap_writes,
            heap_bytes: heap.and_then(|found| number(&found[1])),
            page_tables: tables.and_then(|found| number(&found[1])),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_closing_lines_count() {
        let log = "Exception: 9 page faults\nTimer: 7 ticks\nhda2 (filesys): 61 reads, 206 writes\n\
                   hda3 (scratch): 1 reads, 2 writes\nhda4 (swap): 8 reads, 16 writes\nException: 3 page faults\n";
        let expected = Statistics {
            page_faults: 3,
            evictions: None,
            filesys_reads: 61,
            filesys_writes: 206,
            swap_reads: 8,
            swap_writes: 16,
            heap_bytes: None,
            page_tables: None,
        };
        assert_eq!(Statistics::in_log(log), Some(expected));
        assert_eq!(Statistics::in_log("Boot complete.\nTimer: 7 ticks\nPowering off...\n"), None);
    }
}
