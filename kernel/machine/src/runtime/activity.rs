//! What each thread's user program was last seen doing, for explaining a kill, a panic or a hang.

use core::fmt::{self, Write};

use crate::hardware::memory::KERNEL_BASE;
use crate::interrupts::masking::{self, InterruptsOff};
use crate::irq_cell::IrqCell;
use crate::runtime::calls::{self, Call};
use crate::runtime::slots::{self, MAX_THREADS, ThreadId};

pub(crate) const NAME_LIMIT: usize = 32;
pub(crate) const MAX_FRAMES: usize = 8;

/// An access to user memory that the page tables refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageFault {
    /// The first byte that could not be reached.
    pub address: usize,
    /// Whether the access was a write, and not a read or the fetch of an instruction.
    pub is_write: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Activity {
    pub(crate) thread: ThreadId,
    pub(crate) name: [u8; NAME_LIMIT],
    pub(crate) state: State,
    /// Return addresses, up to the first zero.
    pub(crate) frames: [usize; MAX_FRAMES],
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    Running,
    /// With the fault in the last copy that the kernel has tried for it, if there was one.
    Calling(Call, Option<PageFault>),
    Fetching(usize),
    Faulting(PageFault),
    Exception(u32),
}

static ACTIVITIES: IrqCell<[Option<Activity>; MAX_THREADS]> = IrqCell::new([None; MAX_THREADS]);

pub(crate) fn record(off: &InterruptsOff, activity: Activity) {
    ACTIVITIES.borrow_mut(off)[activity.thread.index()] = Some(activity);
}

/// The last page fault of any program, and how many times in a row it has come.
static LAST_FAULT: IrqCell<Option<(PageFault, u32)>> = IrqCell::new(None);

pub(crate) fn note_fault(off: &InterruptsOff, fault: PageFault) {
    let mut last = LAST_FAULT.borrow_mut(off);
    let before = last.filter(|(other, _)| *other == fault).map_or(0, |(_, times)| times);
    *last = Some((fault, before + 1));
}

/// Children that are killed one after another also repeat a fault, but never this often.
pub(crate) fn repeating_fault() -> Option<(PageFault, u32)> {
    masking::without(|off| LAST_FAULT.borrow_mut(off).filter(|(_, times)| *times > 1000))
}

pub(crate) fn note_copy(off: &InterruptsOff, result: Result<(), PageFault>) {
    let activity = &mut ACTIVITIES.borrow_mut(off)[slots::current().index()];
    if let Some(Activity { state: State::Calling(_, fault), .. }) = activity {
        *fault = result.err();
    }
}

/// Takes the running thread's record.
pub(crate) fn finish() -> Option<Activity> {
    let thread = slots::current();
    masking::without(|off| {
        ACTIVITIES.borrow_mut(off)[thread.index()].take_if(|activity| activity.thread == thread)
    })
}

/// The watchdog may have interrupted a change to the records, and then there is none to be had.
pub(crate) fn of(thread: ThreadId) -> Option<Activity> {
    let activity = masking::without(|off| ACTIVITIES.try_borrow_mut(off)?[thread.index()]);
    activity.filter(|activity| activity.thread == thread)
}

impl Activity {
    pub(crate) fn has_called_exit(&self) -> bool {
        matches!(self.state, State::Calling(Call([Some(calls::EXIT), ..]), None))
    }

    pub(crate) fn is_in_exec(&self) -> bool {
        matches!(self.state, State::Calling(Call([Some(calls::EXEC), ..]), _))
    }

    /// Only what can stand between quotes or brackets.
    pub(crate) fn name(&self) -> impl fmt::Display {
        let bytes = self.name.into_iter().take_while(|&byte| byte != 0);
        let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"[]\"".contains(&byte);
        let characters = bytes.map(move |byte| if is_plain(byte) { byte as char } else { '?' });
        fmt::from_fn(move |out| {
            characters.clone().try_for_each(|character| out.write_char(character))
        })
    }

    /// What follows the kernel's addresses in a call stack.
    pub(crate) fn stack(&self) -> impl fmt::Display {
        fmt::from_fn(|out| {
            write!(out, " [{}]", self.name())?;
            let mut frames = self.frames.iter().take_while(|&&address| address != 0);
            frames.try_for_each(|address| write!(out, " {address:#x}"))
        })
    }
}

impl fmt::Display for Activity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.state {
            State::Running => out.write_str("in its own code"),
            State::Calling(call, None) => write!(out, "in {call}"),
            State::Calling(call, Some(fault)) => write!(out, "in {call}, after a failed {fault}"),
            State::Fetching(address) => write!(out, "at a page fault: a jump to {address:#x}"),
            State::Faulting(fault) => write!(out, "at a page fault: a {fault}"),
            State::Exception(vector) => {
                write!(out, "at CPU exception {vector}: {}", exception_name(vector))
            }
        }
    }
}

impl fmt::Display for PageFault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let access = if self.is_write { "write to" } else { "read of" };
        let whose = if self.address >= KERNEL_BASE { ", which is the kernel's" } else { "" };
        write!(out, "{access} {:#x}{whose}", self.address)
    }
}

pub(crate) fn exception_name(vector: u32) -> &'static str {
    match vector {
        0 => "divide error",
        1 => "debug trap",
        3 => "breakpoint",
        5 => "bound range exceeded",
        6 => "invalid opcode",
        7 => "floating point is not available",
        8 => "double fault",
        13 => "general protection fault",
        _ => "unexpected interrupt",
    }
}
