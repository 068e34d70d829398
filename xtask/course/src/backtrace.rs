//! Turns the addresses in a failure's `Call stack:` lines into functions, files and lines.
//!
//! Those after a `[NAME]` belong to that user program.

use std::path::{Path, PathBuf};

use regex::regex;

use judge::failure::{Cause, Failure};
use judge::scripts::INTERPRETER;

use crate::debug_info::{self, DebugInfo, Frame};

const MAX_FRAMES: usize = 14;
const MAX_THREADS_IN_ONE_PLACE: usize = 8;
/// Frames here are the same in every backtrace, and would bury the kernel's own.
const PLUMBING: [&str; 7] = [
    "grader-hooks/",
    "kernel/machine/",
    "tests/image/",
    "user/src/",
    "tests/user/src/harness.rs",
    "tests/threads/src/harness",
    "tests/threads/src/extended/random",
];

/// Leaves the addresses as they are if the image has no symbols to read.
pub fn symbolise<'a>(
    failures: impl Iterator<Item = &'a mut Failure>,
    elf: &Path,
    program: &dyn Fn(&str) -> Option<PathBuf>,
) {
    let mut failures: Vec<_> =
        failures.filter(|failure| failure.details.contains("Call stack:")).collect();
    if !failures.is_empty() {
        debug_info::with(elf, |kernel| {
            for failure in &mut failures {
                **failure = with_frames(failure, &Symbols { kernel, program });
            }
        });
    }
}

struct Symbols<'a, 'file> {
    kernel: &'a DebugInfo<'file>,
    program: &'a dyn Fn(&str) -> Option<PathBuf>,
}

impl Symbols<'_, '_> {
    fn describe(&self, stack: &str, cause: Cause) -> String {
        let (in_kernel, rest) = stack.split_once('[').unwrap_or((stack, ""));
        let frames = describe(self.kernel, in_kernel, cause);
        // A script's steps say more than the frames of its interpreter.
        let program = rest.split_once(']').filter(|(name, _)| *name != INTERPRETER);
        let Some((name, in_program)) = program else { return frames };
        let look_up =
            |file: PathBuf| debug_info::with(&file, |info| describe(info, in_program, cause));
        match (self.program)(name).and_then(look_up) {
            Some(own) => format!("{frames}    (in the program {name})\n{own}"),
            None => format!("{frames}    (in the program {name}){in_program}\n"),
        }
    }
}

fn with_frames(failure: &Failure, symbols: &Symbols) -> Failure {
    // Each heading with its frames. Threads that are in the same place share one set.
    let mut entries: Vec<(Vec<&str>, Option<String>)> = Vec::new();
    for line in failure.details.lines() {
        let stack = line.rsplit_once("Call stack:").filter(|_| !line.starts_with("  "));
        let Some((heading, addresses)) = stack else {
            let is_new_thread = |line: &str| line.ends_with("has not run yet.");
            match entries
                .iter_mut()
                .find(|(lines, _)| is_new_thread(line) && is_new_thread(lines[0]))
            {
                Some((lines, _)) => lines.push(line),
                None => entries.push((vec![line], None)),
            }
            continue;
        };
        let heading = if heading.is_empty() { "Call stack:" } else { heading.trim_end() };
        let frames = Some(symbols.describe(addresses, failure.cause));
        match entries.iter_mut().skip(1).find(|(_, others)| *others == frames) {
            Some((headings, _)) => headings.push(heading),
            None => entries.push((vec![heading], frames)),
        }
    }
    let show = |(headings, frames): (Vec<&str>, Option<String>)| {
        let (shown, others) = headings.split_at(headings.len().min(MAX_THREADS_IN_ONE_PLACE));
        let more = if others.is_empty() {
            String::new()
        } else {
            format!("The same goes for {} more.\n", others.len())
        };
        shown.join("\n") + "\n" + &more + &frames.unwrap_or_default()
    };
    let details: String = entries.into_iter().map(show).collect();
    failure.reworded(&failure.message, &details)
}

fn describe(symbols: &DebugInfo, addresses: &str, cause: Cause) -> String {
    let addresses = regex!("0x([0-9a-f]{1,16})").captures_iter(addresses);
    let addresses = addresses.filter_map(|found| u64::from_str_radix(&found[1], 16).ok());
    // A return address is just past its call.
    let all: Vec<_> =
        addresses.flat_map(|address| symbols.frames_at(address.saturating_sub(1))).collect();

    // A student's own C program may come from anywhere.
    let is_ours = |frame: &&Frame| {
        frame.file.ends_with(".c") || !(frame.file.is_empty() || frame.file.starts_with('/'))
    };
    let is_plumbing = |frame: &Frame| PLUMBING.iter().any(|folder| frame.file.starts_with(folder));
    let faulting = all.iter().find(is_ours).filter(|_| cause == Cause::Exception);
    let mut shown: Vec<_> = all.iter().filter(is_ours).collect();
    shown.retain(|&frame| !is_plumbing(frame) || is_interrupt(frame) || Some(frame) == faulting);
    if shown.is_empty() {
        shown.extend(all.iter().find(is_ours).or(all.first()));
    }
    // A closure stands for the function that it is written in.
    shown.dedup_by(|outer, inner| inner.function.starts_with(&format!("{}::{{", outer.function)));

    let runs = shown.chunk_by(|a, b| a == b).take(MAX_FRAMES);
    runs.map(|run| show(run[0], run.len())).collect()
}

fn is_interrupt(frame: &Frame) -> bool {
    // Older checkouts keep it in another module.
    frame.function.starts_with("machine::") && frame.function.ends_with("trap::dispatch")
}

fn show(frame: &Frame, times: usize) -> String {
    // As gdb's `break` takes it: without closures, type arguments or brackets round a type.
    let function = regex!(r"::\{+closure[^}]*\}+|::<.*>").replace_all(&frame.function, "");
    let function = regex!(r"^<([\w:]+)>").replace(&function, "$1");
    let repeats = if times > 1 { format!(" ({times} times)") } else { String::new() };
    match (frame.file.as_str(), frame.line) {
        _ if is_interrupt(frame) => "    (interrupt)\n".into(),
        ("", _) => format!("    {function}{repeats}\n"),
        (file, 0) => format!("    {function} in {file}{repeats}\n"),
        (file, line) => format!("    {function} at {file}:{line}{repeats}\n"),
    }
}
