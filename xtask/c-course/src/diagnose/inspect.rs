//! Says what a C kernel was doing when it hung, panicked or faulted, since it cannot say so itself.
//!
//! The lines are in the form that Adzuki's own watchdog prints.

use regex::regex;

use emulator::{Registers, Run};
use judge::first_steps::WAITS_FOR_NO_PROCESS;
use judge::transcript::FINDING;

use super::guest::{Guest, PAGE};
use super::hints::OVERWRITTEN;
use super::symbols::Symbols;
use crate::build::binaries::Binaries;
use crate::dialect::Stacks;
use crate::hooks::state::{self, State};

/// A system call, a fault in it, and a device's interrupt in that.
const MOST_NESTED_INTERRUPTS: usize = 3;
/// Threads get the lowest free pages, and reading all of a large machine takes longer than its test.
const SEARCHED_MIB: u32 = 32;
/// `page-parallel` has the most, with a few thousand.
const MANY_FAULTS: u64 = 20_000;
const PAGE_FAULT: u64 = 14;
const NESTED_FAULTS: &str = "The handler of a fault faulted too, again and again, until the stack overflowed. \
                             The first fault was in the function just after `intr_handler` below.";

pub struct Inspector<'a> {
    guest: Guest<'a>,
    binaries: &'a Binaries,
}

impl<'a> Inspector<'a> {
    pub fn new(run: &Run, binaries: &'a Binaries) -> Self {
        let (Binaries { symbols, dialect, .. }, record) = (binaries, binaries.thread_layout());
        let guest =
            Guest { memory: run.first_memory(SEARCHED_MIB), kernel: symbols, dialect, record };
        Self { guest, binaries }
    }

    fn state(&self) -> Option<State> {
        State::read(self.guest.from(self.binaries.symbols.address_of(state::SYMBOL)?))
    }

    /// The kernel's own count.
    pub fn ticks(&self) -> Option<u64> {
        self.guest.small_word(self.binaries.symbols.address_of("ticks")?)
    }

    /// With no registers, the hooks stopped it.
    pub fn hang(&self, registers: Option<Registers>, has_ticks: bool, budget: u32) -> String {
        let guest = &self.guest;
        let heading =
            |diagnosis| format!("TIMEOUT after {budget} seconds of guest time: {diagnosis}\n");
        let busy =
            "endless loop with interrupts on: threads keep running but the test does not end";
        let Some(at) = registers.or_else(|| Some(self.state()?.stopped_at())) else {
            return heading(busy);
        };
        let mut others = guest.threads();
        let marked_running =
            others.iter().copied().find(|&thread| guest.status(thread) == Some("running"));
        let running = marked_running
            .filter(|_| guest.is_users(at.stack_pointer))
            .unwrap_or(at.stack_pointer / PAGE * PAGE);
        others.retain(|&thread| thread != running);

        let name = guest.name(running);
        let is_in = |calls: &[u64], function| {
            calls.iter().any(|&call| self.function_before(call) == Some(function))
        };
        let is_idle =
            name == "idle" && others.iter().all(|&thread| guest.status(thread) == Some("blocked"));
        let mut report = heading(if !has_ticks {
            "endless loop with interrupts off: no timer tick can arrive"
        } else if is_idle
            && others.iter().any(|&thread| is_in(&guest.waiting_calls(thread), "input_getc"))
        {
            "waiting for input: a thread is reading the keyboard, and nothing more is typed"
        } else if is_idle {
            "deadlock or lost wake-up: every thread is blocked and the processor is idle"
        } else {
            busy
        });
        let is_alone = others.iter().all(|&thread| guest.name(thread) == "idle");
        if is_alone && is_in(&guest.calls_from(at), "process_wait") {
            report += &format!("{WAITS_FOR_NO_PROCESS}\n");
        }
        report.extend(self.many_faults().filter(|_| registers.is_none() && !is_idle));
        let in_program = Some(at).filter(|at| guest.is_users(at.stack_pointer));
        report += &format!(
            "Thread \"{name}\" was running. {}",
            self.stack(running, guest.calls_from(at), in_program)
        );
        for thread in others.into_iter().filter(|&thread| guest.name(thread) != "idle") {
            let (name, status) = (guest.name(thread), guest.status(thread).unwrap_or_default());
            report += &format!(
                "Thread \"{name}\" is {status}. {}",
                self.stack(thread, guest.waiting_calls(thread), None)
            );
        }
        report
    }

    fn function_before(&self, return_address: u64) -> Option<&str> {
        self.binaries.symbols.function_at(return_address.wrapping_sub(1)).map(|(_, name)| name)
    }

    /// A line, if there have been far more page faults than any of Pintos's tests needs.
    fn many_faults(&self) -> Option<String> {
        let count = self.guest.small_word(self.binaries.symbols.address_of("page_fault_cnt")?)?;
        let address = self.state().filter(|_| count > MANY_FAULTS)?.last_fault_address;
        Some(format!(
            "{FINDING}There have been {count} page faults, and the last was at {address:#x}.\n"
        ))
    }

    /// Whether a thread is still there that is named after `program`.
    pub fn has_process(&self, program: &str) -> bool {
        let is_it = |name: String| {
            name.split(' ').next().is_some_and(|word| !word.is_empty() && program.starts_with(word))
        };
        self.guest.threads().into_iter().any(|thread| is_it(self.guest.name(thread)))
    }

    /// Why an assertion about a thread has failed, as far as memory shows.
    fn bad_thread(&self, running: u64, log: &str) -> String {
        let first_thread = self.binaries.symbols.address_of("initial_thread");
        if first_thread.and_then(|address| self.guest.small_word(address)) == Some(0) {
            return format!(
                "{FINDING}`thread_init` has not run yet, so nothing can use a thread or a lock.\n"
            );
        }
        if !self.guest.is_thread(running) || self.guest.has_overwritten_record() {
            return format!("{FINDING}{OVERWRITTEN}\n");
        }
        let place = regex!(r"PANIC at (\S+) in (\w+)\(\): .*is_thread").captures(log);
        place.map_or(String::new(), |found| {
            format!(
                "{FINDING}Every thread's record is whole, so `{}` has a null pointer at {}, or one to a thread that has ended.\n",
                &found[2], &found[1]
            )
        })
    }

    /// The whole stack of the thread that called `debug_panic`. A kernel with frame pointers has printed its first frames.
    pub fn panic(&self, log: &str) -> Option<String> {
        let (guest, symbols) = (&self.guest, &self.binaries.symbols);
        let (slot, address) = if guest.dialect.stacks == Stacks::FramePointers {
            let printed = regex!(r"Call stack: 0x\w+ 0x([0-9a-f]+)").captures(log)?;
            let caller = u64::from_str_radix(&printed[1], 16).ok()?;
            guest.find_return(|_, address| address == caller)?
        } else {
            let panic = symbols.address_of("debug_panic")?;
            // A pointer to the next function looks the same, but is not followed by the call's arguments.
            let line = regex!(r"Kernel PANIC at \S+:([0-9]+) ").captures(log)?[1].parse().ok();
            guest.find_return(|slot, address| {
                symbols.callee_before(address) == Some(panic) && guest.small_word(slot + 8) == line
            })?
        };
        let frame_pointer = u64::from_le_bytes(*guest.from(slot - 8).first_chunk()?);
        let calls = guest.calls_from(Registers {
            instruction: address - 1,
            stack_pointer: slot + 4,
            frame_pointer,
        });
        let thread = slot / PAGE * PAGE;
        // The name in an overwritten record is noise.
        let name = if guest.is_thread(thread) { guest.name(thread) } else { "?".into() };
        let is_nested = guest.interrupt_depth(slot) > MOST_NESTED_INTERRUPTS;
        let cause = match regex!(r"PANIC.*(is_thread|THREAD_RUNNING)").is_match(log) {
            _ if is_nested => format!("{FINDING}{NESTED_FAULTS}\n"),
            true => self.first_of_many_faults().unwrap_or_else(|| self.bad_thread(thread, log)),
            false => String::new(),
        };
        let stack = self.stack(thread, without_repeats(calls), None);
        Some(format!("Thread \"{name}\" panicked. {stack}{cause}"))
    }

    /// A page fault in code that printing also uses, such as `lock_acquire`, comes again as it is reported, until
    /// the stack has run over other memory. The first is still at the top of its page.
    pub fn first_of_many_faults(&self) -> Option<String> {
        let guest = &self.guest;
        let (slot, instruction) = guest.stacks().find_map(|page| {
            let mut faults = guest
                .interruptions(page)
                .filter(|&(slot, _)| guest.vector_at(slot) == Some(PAGE_FAULT));
            faults.next().filter(|_| faults.count() >= MOST_NESTED_INTERRUPTS - 1)
        })?;
        let frame_pointer = guest.frame_pointer_at(slot);
        let calls =
            guest.calls_from(Registers { instruction, stack_pointer: slot + 4, frame_pointer });
        let addresses: String = calls.iter().map(|address| format!(" {address:#x}")).collect();
        Some(format!(
            "{FINDING}A page fault, which is usually a null or wild pointer, came again each time that it was handled, until the stack overflowed.\n\
             {FINDING}The first was here. Call stack:{addresses}.\n"
        ))
    }

    /// For a fault from before the kernel has set up its handlers.
    pub fn early_fault(&self, vector: u64, at: Registers) -> String {
        let addresses: String =
            self.guest.calls_from(at).iter().map(|address| format!(" {address:#x}")).collect();
        let what = match vector {
            PAGE_FAULT => "a page fault, which is usually a null or wild pointer".into(),
            _ => format!("CPU exception {vector}"),
        };
        if addresses.is_empty() {
            addresses
        } else {
            format!("{FINDING}It began here, with {what}. Call stack:{addresses}.\n")
        }
    }

    /// For a fault that has no handler, and so comes again and again.
    pub fn unhandled_fault(&self, vector: u64, name: &str) -> String {
        let guest = &self.guest;
        let threads = guest.threads();
        let frames = || {
            threads
                .iter()
                .flat_map(|&thread| guest.interruptions(thread).map(move |frame| (thread, frame)))
        };
        // A tick may have arrived in its place, at the same instruction.
        let frame = frames()
            .find(|(_, (slot, _))| guest.vector_at(*slot) == Some(vector))
            .or_else(|| frames().find(|(thread, _)| guest.status(*thread) == Some("running")));
        let place = frame.map_or(String::new(), |(thread, (slot, instruction))| {
            let calls = guest.calls_from(Registers {
                instruction,
                stack_pointer: slot + 4,
                frame_pointer: 0,
            });
            format!(
                "Thread \"{}\" was running. {}",
                guest.name(thread),
                self.stack(thread, calls, None)
            )
        });
        let hint =
            if vector == PAGE_FAULT { ", which is usually a null or wild pointer" } else { "" };
        format!("PANIC: CPU exception {vector:#04x} ({name}){hint}\n{place}")
    }

    /// The kernel's `calls`, and then those of the thread's program.
    fn stack(&self, thread: u64, calls: Vec<u64>, in_program: Option<Registers>) -> String {
        let listed = |calls: Vec<u64>| {
            calls.iter().map(|address| format!(" {address:#x}")).collect::<String>()
        };
        let program = || {
            let at = in_program.or_else(|| self.guest.user_registers(thread))?;
            let (name, file) = self.binaries.program_called(&self.guest.name(thread))?;
            let calls = self.guest.user_calls(thread, at, &Symbols::read(&file).ok()?);
            Some(format!(" [{name}]{}", listed(calls)))
        };
        format!("Call stack:{}{}.\n", listed(calls), program().unwrap_or_default())
    }
}

/// Keeps only the outermost round of a recursion, so that what began it is not crowded out.
fn without_repeats(calls: Vec<u64>) -> Vec<u64> {
    let count = |address: &u64| calls.iter().filter(|other| *other == address).count();
    let is_kept = |&(index, address): &(usize, &u64)| {
        count(address) <= MOST_NESTED_INTERRUPTS || !calls[index + 1..].contains(address)
    };
    calls.iter().enumerate().filter(is_kept).map(|(_, &address)| address).collect()
}

/// The faults that killed processes, each with the thread's name and its call stack.
pub fn fatal_faults(run: &Run, binaries: &Binaries) -> Vec<(String, String)> {
    let base = binaries.dialect.kernel_base;
    let Some(state) = binaries.symbols.address_of(state::SYMBOL) else { return Vec::new() };
    let describe = |(name, address): (String, u64)| {
        let program = binaries.program_called(&name).filter(|_| address < base);
        let tag = program.map_or(String::new(), |(program, _)| format!(" [{program}]"));
        (name, format!("Call stack:{tag} {address:#x}."))
    };
    let state = State::read(&run.memory_at(state.wrapping_sub(base), PAGE));
    state.iter().flat_map(State::fatal_faults).map(describe).collect()
}
