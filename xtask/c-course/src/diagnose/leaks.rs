//! Says which lines have allocated what a kernel still holds, from the records of `hooks/allocations.h`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use regex::regex;

use course::debug_info;
use emulator::Run;
use judge::failure::{Cause, Failure};

use super::guest::PAGE;
use crate::build::binaries::Binaries;

/// It begins each line that goes in the log.
pub const MARK: &str = "Adzuki: still held: ";
const OWNERS: &str = "grader_page_owners";
const PAGES: usize = 8192;
const HELD: u32 = u32::from_le_bytes(*b"HELD");
/// Fewer than this from one line may well be in use.
const LEAST_COUNT: usize = 5;
const LINES_SHOWN: usize = 5;

/// Whether it reads as if memory had run out. Only the records can show that it had.
pub fn is_suspected(program: &str, failure: &Failure) -> bool {
    let says_so = regex!(r"(?i)out of (pages|memory)|`exec` gave -1|^`(start|exec)\b.*` gave -1");
    // Each course has its own `multi-oom`, and each fails in other words.
    says_so.is_match(&failure.message) || program.ends_with("-oom") && has_ended(failure)
}

/// If the kernel has not crashed or hung, its processes have gone, and so should their memory.
pub fn has_ended(failure: &Failure) -> bool {
    matches!(failure.cause, Cause::WrongOutput | Cause::TestFailed) && !failure.is_before_subject
}

/// Lines for the log, if this build keeps records. The lines that hold the most come first.
pub fn describe(run: &Run, binaries: &Binaries) -> String {
    let base = binaries.dialect.kernel_base;
    let Some(table) = binaries.symbols.address_of(OWNERS) else { return String::new() };
    let words = |address, length| -> Vec<u32> {
        run.memory_at(address, length)
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u32::from_le_bytes)
            .collect()
    };
    // The count and the bytes, by the caller's address and what it has asked for.
    let mut held = BTreeMap::<(u32, &str), (usize, u64)>::new();
    let mut add = |owner, kind, bytes| {
        let (count, total) = held.entry((owner, kind)).or_default();
        (*count, *total) = (*count + 1, *total + bytes);
    };
    let owners = (0..).zip(words(table - base, 4 * PAGES as u64));
    for (page, owner) in owners.filter(|(_, owner)| *owner != 0) {
        let caller = binaries.symbols.function_at(base + u64::from(owner));
        if caller.is_none_or(|(_, name)| !name.starts_with("grader_trees_")) {
            add(owner, "pages", PAGE);
            continue;
        }
        for tag in
            words(page * PAGE, PAGE).windows(4).filter(|tag| tag[0] == HELD && tag[1] == !tag[3])
        {
            add(tag[1], "blocks", tag[2].into());
        }
    }
    let mut held: Vec<_> =
        held.into_iter().filter(|(_, (count, _))| *count >= LEAST_COUNT).collect();
    held.sort_by_key(|(_, (_, bytes))| Reverse(*bytes));
    let lines = debug_info::with(&binaries.elf, |info| {
        let line = |((owner, kind), (count, bytes)): ((u32, &str), (usize, u64))| {
            let frame = info.frames_at(base + u64::from(owner) - 1).into_iter().next()?;
            // What is set up at boot is held for good.
            let is_lasting = regex!(r"(^|_)init(_|$)|^main$").is_match(&frame.function);
            let place = format!("{} at {}:{}", frame.function, frame.file, frame.line);
            (!is_lasting)
                .then(|| format!("{MARK}{count:>5} {kind:<6} {bytes:>8} bytes  from {place}\n"))
        };
        held.into_iter().filter_map(line).take(LINES_SHOWN).collect()
    });
    lines.unwrap_or_default()
}
