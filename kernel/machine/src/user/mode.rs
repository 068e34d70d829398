//! Entering user mode, and coming back at the next interrupt as if from a call.

use crate::hardware::cpu::INTERRUPT_FLAG;
use crate::interrupts::InterruptsOff;
use crate::runtime::descriptors;
use crate::runtime::trap::{USER_CODE_SELECTOR, USER_DATA_SELECTOR};

/// As they lie on the stack: those of `pusha`, those of the trap's entry, and the processor's own.
#[derive(Default)]
#[repr(C)]
pub(super) struct Registers {
    edi: usize,
    esi: usize,
    pub(super) ebp: usize,
    unused_esp: usize,
    ebx: usize,
    edx: usize,
    ecx: usize,
    pub(super) eax: usize,
    pub(super) vector: u32,
    pub(super) error_code: usize,
    pub(super) eip: usize,
    cs: usize,
    eflags: usize,
    pub(super) esp: usize,
    ss: usize,
}

/// The arithmetic flags, single-stepping and the direction flag.
const FLAGS_OF_THE_PROGRAM: usize = 0xdd5;

impl Registers {
    pub(super) fn new(eip: usize, esp: usize) -> Self {
        Self { eip, esp, ..Self::default() }
    }

    /// Runs user code in the active address space, until an interrupt or an exception.
    pub(super) fn run(&mut self, _off: &InterruptsOff) {
        (self.cs, self.ss) = (USER_CODE_SELECTOR, USER_DATA_SELECTOR);
        self.eflags = self.eflags & FLAGS_OF_THE_PROGRAM | INTERRUPT_FLAG;
        // SAFETY: with these segments and flags, the code can reach only pages that are marked as the
        // user's. Whatever stops it comes back here with interrupts off, before any handler has run.
        unsafe { enter_user_mode(self, descriptors::kernel_stack_field()) };
    }
}

unsafe extern "C" {
    fn enter_user_mode(registers: &mut Registers, kernel_stack: *mut usize);
}

// The processor is told to use this stack, from just below the registers that a C function must keep.
// So the program's registers are pushed by the next interrupt exactly where they were popped from.
#[cfg(target_os = "none")]
core::arch::global_asm!(
    ".global enter_user_mode",
    "enter_user_mode:",
    "push %ebp",
    "mov %esp, %ebp",
    "push %ebx",
    "push %esi",
    "push %edi",
    "mov 12(%ebp), %eax",
    "mov %esp, (%eax)",
    "sub ${size}, %esp",
    "mov 8(%ebp), %esi",
    "mov %esp, %edi",
    "mov ${size} / 4, %ecx",
    "rep movsl",
    "call use_flat_segments",
    "popal",
    "add $8, %esp",
    "iret",
    "",
    ".global leave_user_mode",
    "leave_user_mode:",
    "pushal",
    "call use_flat_segments",
    "cld",
    "lea {size} + 12(%esp), %ebp",
    "mov %esp, %esi",
    "mov 8(%ebp), %edi",
    "mov ${size} / 4, %ecx",
    "rep movsl",
    "add ${size}, %esp",
    "pop %edi",
    "pop %esi",
    "pop %ebx",
    "pop %ebp",
    "ret",
    "",
    "use_flat_segments:",
    "mov ${user_data}, %eax",
    "mov %eax, %ds",
    "mov %eax, %es",
    "ret",
    size = const size_of::<Registers>(),
    user_data = const USER_DATA_SELECTOR,
    options(att_syntax),
);
