//! Call stacks, as return addresses that the grader turns into functions and lines.

use core::{fmt, iter};

use crate::hardware::{cpu, memory};

const MAX_FRAMES: usize = 40;

pub(crate) struct CallStack {
    /// The interrupted instruction, if the stack starts at one and not at a call.
    instruction: Option<usize>,
    frame: usize,
}

impl CallStack {
    #[inline(always)]
    pub(crate) fn here() -> Self {
        Self::from_frame(cpu::frame_pointer())
    }

    pub(crate) fn from_frame(frame: usize) -> Self {
        Self { instruction: None, frame }
    }

    pub(crate) fn interrupted(instruction: usize, frame: usize) -> Self {
        Self { instruction: Some(instruction), frame }
    }

    pub(crate) fn is_in_user_mode(&self) -> bool {
        self.instruction.is_some_and(|address| address < memory::KERNEL_BASE)
    }
}

impl fmt::Display for CallStack {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let links = iter::successors(read_link(self.frame), |&(caller, _)| read_link(caller));
        let returns = links.map(|(_, address)| address).take_while(|&address| address != 0);
        // Readers step back one byte from a return address, to land inside the call.
        let interrupted = self
            .instruction
            .filter(|_| !self.is_in_user_mode())
            .map(|address| address.wrapping_add(1));
        out.write_str("Call stack:")?;
        for address in interrupted.into_iter().chain(returns).take(MAX_FRAMES) {
            write!(out, " {address:#x}")?;
        }
        out.write_str(".")
    }
}

/// The caller's frame and the return address, which every function saves at its frame pointer.
fn read_link(frame: usize) -> Option<(usize, usize)> {
    if !frame.is_multiple_of(4) || !memory::is_stack(frame) || !memory::is_stack(frame + 4) {
        return None;
    }
    // SAFETY: both words are aligned and in mapped stack memory.
    let [caller, address] = unsafe { (frame as *const [usize; 2]).read_volatile() };
    Some((caller, address))
}
