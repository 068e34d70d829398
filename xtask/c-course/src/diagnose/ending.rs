//! When a run is over, and what the kernel could not say of that itself.

use std::cell::LazyCell;

use course::Boot;
use emulator::{Ending, Run};
use judge::first_steps::PROCESS_HAD_NOT_ENDED;
use judge::transcript::{LogStyle, Transcript};
use regex::regex;

use super::inspect::Inspector;
use crate::build::binaries::Binaries;
use crate::dialect::Stacks;
use crate::hooks::state::{NEEDS_HARDWARE, OUT_OF_TIME};
use crate::run::speed::Speed;

const PANIC: &str = "Kernel PANIC";

/// Lines to add to the log.
pub fn describe(
    run: &Run,
    binaries: &Binaries,
    boot: &Boot,
    speed: Speed,
    is_debugging: bool,
) -> String {
    let (inspector, budget) = (LazyCell::new(|| Inspector::new(run, binaries)), speed.budget(boot));
    if run.log.lines().next_back() == Some(OUT_OF_TIME) {
        return inspector.hang(None, true, if speed.has_programs { 1 } else { budget });
    }
    match run.ending {
        Ending::NoHeartbeat(at) => inspector.hang(Some(at), false, 2),
        Ending::OverBudget(at) => {
            let has_ticks = inspector.ticks().is_none_or(|ticks| ticks >= u64::from(budget) * 50);
            inspector.hang(Some(at), has_ticks, budget)
        }
        Ending::Stopped => match run.log.lines().next_back().and_then(unhandled_fault) {
            Some((vector, name)) if !run.log.contains(PANIC) => {
                inspector.unhandled_fault(vector, name)
            }
            _ => inspector.panic(&run.log).unwrap_or_default(),
        },
        Ending::TripleFault => match run.first_exception() {
            Some((vector, at)) => inspector.early_fault(vector, at),
            None => inspector.first_of_many_faults().unwrap_or_default(),
        },
        Ending::PoweredOff
            if regex!(r"(?m)^Executing '.*':\nExecution of '").is_match(&run.log)
                && boot.has_disks()
                && !run.log.contains(": exit(")
                && inspector.has_process(boot.subject()) =>
        {
            format!("{PROCESS_HAD_NOT_ENDED}\n")
        }
        // The clock is read only now and then, so whether a late guest gets to finish is luck.
        _ if !speed.is_paced
            && !is_debugging
            && Transcript::new(&run.log, LogStyle::Plain).ticks()
                > Some(u64::from(budget) * 100) =>
        {
            format!("TIMEOUT after {budget} seconds of guest time: the test ended too late\n")
        }
        _ => String::new(),
    }
}

pub fn needs_hardware(run: &Run) -> bool {
    run.log.ends_with(&format!("{NEEDS_HARDWARE}\n"))
}

/// After a panic a kernel may hang while it follows its own stack, or in flushing its disks.
pub fn last_line_test(
    is_qemu: bool,
    stacks: Stacks,
    is_debugging: bool,
) -> impl FnMut(&str) -> bool {
    let (mut has_panicked, mut faults) = (false, 0);
    move |line| {
        has_panicked |= line.contains(PANIC);
        faults += usize::from(unhandled_fault(line).is_some());
        // QEMU's memory has all that the kernel would print of its stack, and more.
        let has_said_enough = has_panicked
            && ((is_qemu && stacks == Stacks::Scanned) || line.contains("Call stack:"));
        // Bochs goes on to its time breakpoint, where it gives up its memory.
        line == NEEDS_HARDWARE
            || (!is_debugging
                && (has_said_enough || faults == 3 || (is_qemu && line == OUT_OF_TIME)))
    }
}

/// The number and name of a processor's exception that the kernel says it has no handler for.
fn unhandled_fault(line: &str) -> Option<(u64, &str)> {
    let found = regex!(r"Unexpected interrupt 0x(0[05-9a-e]|00) \((.*)\)$").captures(line)?;
    Some((u64::from_str_radix(&found[1], 16).ok()?, found.get(2)?.as_str()))
}
