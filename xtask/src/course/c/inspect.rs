//! Reads the threads of a hung C kernel out of its memory, since it has no watchdog to report them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use object::{Object, ObjectSection, ObjectSymbol};

use crate::emulator::Snapshot;
use crate::host::files::{self, OrCannot};

const PHYS_BASE: u32 = 0xc000_0000;
const PAGE: u32 = 4096;
/// A thread's record starts its page: id, status, 16 bytes of name, saved stack pointer. Students
/// add fields after those, and the record ends with this number.
const THREAD_MAGIC: u32 = 0xcd6a_bf4b;
const STATUS: u32 = 4;
const NAME: Range<u32> = 8..24;
const SAVED_STACK: u32 = 24;
/// Where `struct intr_frame` keeps the interrupted instruction's address.
const INTERRUPTED_EIP: u32 = 60;
const STATUS_NAMES: [&str; 3] = ["running", "ready", "blocked"];

/// Lines in the form that Adzuki's own watchdog prints.
pub(super) fn diagnose(snapshot: &Snapshot, elf: &Path, budget: u32) -> Result<String> {
    let bytes = files::read(elf)?;
    let elf = object::File::parse(&*bytes).or_cannot("read", elf)?;
    let text = elf.section_by_name(".text").map(|text| (text.address() as u32, text.size() as u32));
    let symbols = elf.symbols().filter(|symbol| symbol.name().is_ok_and(|name| !name.is_empty()));
    let functions =
        symbols.filter_map(|symbol| Some((symbol.address() as u32, symbol.name().ok()?))).collect();
    let guest =
        Guest { snapshot, code: text.map_or(0..0, |(start, size)| start..start + size), functions };

    let running_page = snapshot.stack_pointer / PAGE * PAGE;
    let others: Vec<_> = guest.thread_pages().filter(|&page| page != running_page).collect();
    let name = guest.name(running_page);
    let ticks = elf.symbol_by_name("ticks").and_then(|ticks| guest.word(ticks.address() as u32));
    let diagnosis = if ticks.is_some_and(|ticks| ticks < budget * 50) {
        "endless loop with interrupts off: no timer tick can arrive"
    } else if name == "idle" && others.iter().all(|&page| guest.status(page) == Some("blocked")) {
        "deadlock or lost wake-up: every thread is blocked and the processor is idle"
    } else {
        "endless loop with interrupts on: threads keep running but the test does not end"
    };

    let mut report = format!("TIMEOUT after {budget} seconds of guest time: {diagnosis}\n");
    let (here, calls) = (
        snapshot.instruction.wrapping_add(1),
        guest.calls_above(snapshot.stack_pointer, Some(snapshot.instruction)),
    );
    report += &format!("Thread \"{name}\" was running. Call stack: {here:#x}{calls}.\n");
    for page in others {
        let (name, status) = (guest.name(page), guest.status(page).unwrap_or_default());
        let calls = guest.calls_above(guest.word(page + SAVED_STACK).unwrap_or(0), None);
        report += &format!("Thread \"{name}\" is {status}. Call stack:{calls}.\n");
    }
    Ok(report)
}

struct Guest<'a> {
    snapshot: &'a Snapshot,
    code: Range<u32>,
    functions: BTreeMap<u32, &'a str>,
}

impl Guest<'_> {
    fn byte(&self, address: u32) -> Option<u8> {
        self.snapshot.memory.get(address.checked_sub(PHYS_BASE)? as usize).copied()
    }

    fn word(&self, address: u32) -> Option<u32> {
        let rest = self.snapshot.memory.get(address.checked_sub(PHYS_BASE)? as usize..)?;
        Some(u32::from_le_bytes(*rest.first_chunk()?))
    }

    fn thread_pages(&self) -> impl Iterator<Item = u32> {
        let pages =
            (0..self.snapshot.memory.len() as u32 / PAGE).map(|index| PHYS_BASE + index * PAGE);
        pages.filter(|&page| {
            self.status(page).is_some()
                && self.word(page + SAVED_STACK).is_some_and(|stack| stack / PAGE == page / PAGE)
                && (0..PAGE / 8).any(|index| self.word(page + 4 * index) == Some(THREAD_MAGIC))
        })
    }

    fn status(&self, page: u32) -> Option<&'static str> {
        STATUS_NAMES.get(self.word(page + STATUS)? as usize).copied()
    }

    fn name(&self, page: u32) -> String {
        let bytes = NAME.map_while(|offset| self.byte(page + offset).filter(|&byte| byte != 0));
        bytes.map(|byte| if byte.is_ascii_graphic() { byte as char } else { ' ' }).collect()
    }

    /// Optimised C keeps no frame pointers. So this looks up the stack for an address just past a
    /// call to the function that it is in, steps out to that caller, and repeats.
    fn calls_above(&self, stack_pointer: u32, mut inside: Option<u32>) -> String {
        let mut addresses = String::new();
        for slot in (stack_pointer..=stack_pointer | (PAGE - 1)).step_by(4) {
            let callee =
                inside.and_then(|address| self.function_at(address)).map(|(start, _)| start);
            let Some(mut address) = self.word(slot).filter(|&word| self.follows_call(word, callee))
            else {
                continue;
            };
            if self.function_at(address).is_some_and(|(_, name)| name == "intr_entry") {
                let frame = self.word(slot.saturating_add(4)).unwrap_or(0);
                address =
                    self.word(frame.saturating_add(INTERRUPTED_EIP)).unwrap_or(0).saturating_add(1);
            }
            addresses += &format!(" {address:#x}");
            inside = Some(address - 1);
        }
        addresses
    }

    /// A call through a pointer could be to any function.
    fn follows_call(&self, address: u32, callee: Option<u32>) -> bool {
        if !self.code.contains(&address) || address < PHYS_BASE {
            return false;
        }
        if self.byte(address - 5) == Some(0xe8) {
            let target = self.word(address - 4).map(|offset| address.wrapping_add(offset));
            return callee.is_none() || target == callee;
        }
        [2, 3, 6, 7].into_iter().any(|length| {
            self.byte(address - length) == Some(0xff)
                && self.byte(address - length + 1).is_some_and(|mode| mode & 0x38 == 0x10)
        })
    }

    fn function_at(&self, address: u32) -> Option<(u32, &str)> {
        self.functions.range(..=address).next_back().map(|(&start, &name)| (start, name))
    }
}
