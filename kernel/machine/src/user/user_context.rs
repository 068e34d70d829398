//! A program's registers, and running it until it needs the kernel.

use core::fmt::{self, Write};
use core::iter;
use core::ops::Range;
use core::sync::atomic::Ordering::Relaxed;

use super::address_space::{AddressSpace, count_fault};
use super::frame::PAGE_SIZE;
use super::mode::Registers;
use crate::clock;
use crate::console::{self, Channel};
use crate::exam::{shortage, trace};
use crate::hardware::cpu;
use crate::hardware::devices::pic;
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::activity::{self, Activity, MAX_FRAMES, NAME_LIMIT, PageFault, State};
use crate::runtime::calls::{self, Call};
use crate::runtime::statistics::TRAPS;
use crate::runtime::{slots, trap};

/// Why a program has stopped running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// It has made a system call, with `int 0x30`. Running it again goes on from there.
    SystemCall,
    /// Running it again tries the same instruction again.
    PageFault(PageFault),
    /// It has done something else that is not allowed, such as dividing by zero. This is the vector.
    Exception(u32),
}

/// One user program's registers. One thread should run it, and drop it when it has ended.
pub struct UserContext {
    name: [u8; NAME_LIMIT],
    registers: Registers,
    has_run: bool,
    /// The system call that it is in.
    call: Option<Call>,
    /// If that is a short `write`, a digest of the buffer as the program left it.
    digest: Option<u32>,
}

impl UserContext {
    /// A program that will start at `entry`. Failures find its source lines by `name`, so give the file's.
    pub fn new(name: &str, entry: usize, stack_pointer: usize) -> Self {
        let mut bytes = name.rsplit('/').next().unwrap_or(name).bytes();
        let name = core::array::from_fn(|_| bytes.next().unwrap_or(0));
        Self {
            name,
            registers: Registers::new(entry, stack_pointer),
            has_run: false,
            call: None,
            digest: None,
        }
    }

    /// Runs the program in `space`. Timer ticks and thread switches go on meanwhile.
    /// Panics if interrupts are off.
    #[track_caller]
    pub fn run(&mut self, space: &AddressSpace) -> Trap {
        assert!(cpu::interrupts_enabled(), "a user program cannot run with interrupts off");
        self.has_run = true;
        if self.call.take().is_some_and(Call::has_result) {
            trace::event(format_args!(
                "call {} returns {}",
                clock::ticks(),
                self.registers.eax as i32
            ));
        }
        loop {
            if let Some(trap) = interrupts::without(|off| self.run_until_interrupt(off, space)) {
                return trap;
            }
        }
    }

    /// The program's `esp`. In a system call, the call's number is there and its arguments follow.
    pub fn stack_pointer(&self) -> usize {
        self.registers.esp
    }

    /// Sets `eax`, where a program looks for the result of its call.
    pub fn set_result(&mut self, result: i32) {
        self.registers.eax = result as usize;
    }

    /// Sends `length` bytes of the program's memory to the console, with nothing else among them.
    /// After a fault, nothing has been sent.
    ///
    /// This is graded output, so it must be what the program has asked for: all or part of the buffer
    /// of the `write` call that it is in, unchanged. Anything else panics.
    #[track_caller]
    pub fn write_console(
        &self,
        space: &AddressSpace,
        address: usize,
        length: usize,
    ) -> Result<(), PageFault> {
        if length == 0 {
            return Ok(());
        }
        let wanted = address..address.saturating_add(length);
        let was_asked_for = clock::paused(|off| {
            let later_pages =
                (address - address % PAGE_SIZE..wanted.end).step_by(PAGE_SIZE).skip(1);
            iter::once(address)
                .chain(later_pages)
                .try_for_each(|byte| space.read(byte, &mut [0]))?;
            let was_asked_for = self.has_asked_to_write(off, space, &wanted);
            if was_asked_for {
                console::print_bytes(
                    Channel::Graded,
                    wanted.clone().filter_map(|byte| space.peek(off, byte)),
                );
            }
            Ok(was_asked_for)
        })?;
        assert!(
            was_asked_for,
            "the program has not asked to write these {length} bytes at {address:#x}"
        );
        Ok(())
    }

    /// What had been evicted when the call was made gets the benefit of the doubt.
    fn has_asked_to_write(
        &self,
        off: &InterruptsOff,
        space: &AddressSpace,
        wanted: &Range<usize>,
    ) -> bool {
        match self.call {
            Some(Call([Some(calls::WRITE), _, Some(start), Some(length)])) => {
                let digests = self.digest.zip(digest_of(off, space, start, length));
                start <= wanted.start
                    && wanted.end - start <= length
                    && digests.is_none_or(|(then, now)| then == now)
            }
            Some(Call([number, ..])) => number.is_none_or(|number| number == calls::WRITE),
            None => false,
        }
    }

    /// `None` if the kernel has nothing to do, as when it was a device that interrupted.
    fn run_until_interrupt(&mut self, off: &InterruptsOff, space: &AddressSpace) -> Option<Trap> {
        space.activate(off);
        self.registers.run(off);
        TRAPS.fetch_add(1, Relaxed);
        let Registers { vector, eip, error_code, .. } = self.registers;
        let word = |index: usize| space.peek_word(off, self.registers.esp.wrapping_add(4 * index));
        if vector == cpu::SYSTEM_CALL && word(0) == Some(shortage::CALL) {
            self.registers.eax = shortage::plan(word(1).unwrap_or(0)).into();
            return None;
        }
        let (trap, state) = match vector {
            cpu::SYSTEM_CALL => {
                (Some(Trap::SystemCall), State::Calling(self.begin_call(off, space), None))
            }
            cpu::PAGE_FAULT => {
                let fault =
                    PageFault { address: cpu::fault_address(), is_write: error_code & 2 != 0 };
                count_fault(&fault);
                activity::note_fault(off, fault);
                let is_fetch = fault.address == eip && !fault.is_write;
                (
                    Some(Trap::PageFault(fault)),
                    if is_fetch { State::Fetching(eip) } else { State::Faulting(fault) },
                )
            }
            trap::NON_MASKABLE | pic::TIMER_VECTOR.. => (None, State::Running),
            _ => (Some(Trap::Exception(vector)), State::Exception(vector)),
        };
        let frames = self.frames(off, space, state);
        activity::record(
            off,
            Activity { thread: slots::current(), name: self.name, state, frames },
        );
        if trap.is_none() {
            trap::dispatch(vector, eip, cpu::frame_pointer());
        }
        trap
    }

    /// Notes what the program is asking for, before the kernel can change it.
    fn begin_call(&mut self, off: &InterruptsOff, space: &AddressSpace) -> Call {
        let word = |index: usize| space.peek_word(off, self.registers.esp.checked_add(4 * index)?);
        let call = Call(core::array::from_fn(word));
        self.call = Some(call);
        self.digest = match call {
            Call([Some(calls::WRITE), Some(1), Some(start), Some(length)]) => {
                digest_of(off, space, start, length)
            }
            _ => None,
        };
        let shown = fmt::from_fn(|out| {
            call.write(out, |out, string| write_string(out, off, space, string))
        });
        trace::event(format_args!("call {} {shown}", clock::ticks()));
        call
    }

    /// Follows the program's frame pointers.
    fn frames(
        &self,
        off: &InterruptsOff,
        space: &AddressSpace,
        state: State,
    ) -> [usize; MAX_FRAMES] {
        let Registers { eip, esp, ebp, .. } = self.registers;
        let first = match state {
            State::Calling(..) => eip,
            // The call that led nowhere has left its return address on top of the stack.
            State::Fetching(_) => space.peek_word(off, esp).unwrap_or(0),
            // Readers step back one byte from each address.
            _ => eip.wrapping_add(1),
        };
        let links = iter::successors(Some(ebp), |&frame| space.peek_word(off, frame));
        let returns = links.map_while(|frame| space.peek_word(off, frame.wrapping_add(4)));
        let mut addresses = iter::once(first).chain(returns).fuse();
        core::array::from_fn(|_| addresses.next().unwrap_or(0))
    }
}

impl Drop for UserContext {
    fn drop(&mut self) {
        if self.has_run {
            console::report_unless_exited();
        }
    }
}

/// FNV-1a, for a buffer of up to a page that is all in memory.
fn digest_of(
    off: &InterruptsOff,
    space: &AddressSpace,
    start: usize,
    length: usize,
) -> Option<u32> {
    let mut bytes = (length <= PAGE_SIZE).then_some(start..start.checked_add(length)?)?;
    bytes.try_fold(0x811c_9dc5, |digest: u32, byte| {
        Some((digest ^ u32::from(space.peek(off, byte)?)).wrapping_mul(0x0100_0193))
    })
}

/// The start of a program's string, or its address if that is not in memory.
fn write_string(
    out: &mut fmt::Formatter,
    off: &InterruptsOff,
    space: &AddressSpace,
    start: usize,
) -> fmt::Result {
    const SHOWN: usize = 40;
    if space.peek(off, start).is_none() {
        return write!(out, "{start:#x}");
    }
    let bytes = (start..).map_while(|byte| space.peek(off, byte).filter(|&byte| byte != 0));
    out.write_char('"')?;
    bytes.take(SHOWN).try_for_each(|byte| write!(out, "{}", byte.escape_ascii()))?;
    out.write_char('"')
}
