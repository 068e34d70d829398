//! Where every interrupt and exception enters the kernel.

use crate::clock;
use crate::exam::{places, watchdog};
use crate::hardware::devices::pic;
use crate::hardware::{cpu, memory};
use crate::interrupts::InterruptsOff;
use crate::runtime::backtrace::CallStack;
use crate::runtime::fault;

/// The 32 exceptions, the 16 device interrupts, and those that `cpu::raise` takes.
pub(crate) const VECTOR_COUNT: usize = cpu::BACK_ON as usize + 1;

const ENTRY_SIZE: usize = 16;
const NON_MASKABLE: u32 = 2;

unsafe extern "C" {
    static trap_entries: u8;
}

pub(crate) fn entry_point(vector: usize) -> usize {
    (&raw const trap_entries).addr() + vector * ENTRY_SIZE
}

extern "C" fn dispatch(vector: u32, instruction: usize, frame: usize) {
    // After an `int` instruction, the address is that of the next one.
    let stack = CallStack::interrupted(instruction - usize::from(vector >= cpu::TICK), frame);
    match vector {
        pic::TIMER_VECTOR => {
            // SAFETY: an interrupt gate turns interrupts off, and they stay off until `iretd`.
            let off = unsafe { InterruptsOff::assume() };
            clock::on_interrupt(&off, stack, watchdog::on_tick);
        }
        cpu::GOING_OFF | cpu::BACK_ON if !places::is_chosen(vector, &stack) => {}
        cpu::TICK | cpu::GOING_OFF | cpu::BACK_ON => {
            // SAFETY: as above.
            clock::tick(&unsafe { InterruptsOff::assume() }, stack, watchdog::on_tick);
        }
        NON_MASKABLE => watchdog::on_beat(stack),
        pic::SPURIOUS_VECTOR if pic::irq7_is_spurious() => {}
        cpu::PAGE_FAULT if memory::is_guard(cpu::fault_address()) => fault::stack_overflow(stack),
        _ => fault::exception(vector, stack),
    }
}

// One small entry per vector evens out the error code, which only some exceptions push. The common
// part saves what a C function may change, and links a frame so that backtraces cross it.
#[cfg(target_os = "none")]
core::arch::global_asm!(
    ".balign {entry_size}",
    ".global trap_entries",
    "trap_entries:",
    ".set vector, 0",
    ".rept {count}",
    ".balign {entry_size}",
    ".if (vector < 10 || vector > 14) && vector != 8 && vector != 17 && vector != 21",
    "push $0",
    ".endif",
    "push $vector",
    "jmp trap_common",
    ".set vector, vector + 1",
    ".endr",
    "trap_common:",
    ".cfi_sections .debug_frame",
    ".cfi_startproc",
    ".cfi_def_cfa_offset 20",
    ".cfi_offset %eip, -12",
    "push 8(%esp)",
    "push %ebp",
    "mov %esp, %ebp",
    ".cfi_def_cfa %ebp, 28",
    ".cfi_offset %ebp, -28",
    "push %eax",
    "push %ecx",
    "push %edx",
    "and $-16, %esp",
    "sub $4, %esp",
    "push (%ebp)",
    "push 4(%ebp)",
    "push 8(%ebp)",
    "cld",
    "call {dispatch}",
    "lea -12(%ebp), %esp",
    "pop %edx",
    "pop %ecx",
    "pop %eax",
    "pop %ebp",
    "add $12, %esp",
    "iret",
    ".cfi_endproc",
    entry_size = const ENTRY_SIZE,
    count = const VECTOR_COUNT,
    dispatch = sym dispatch,
    options(att_syntax),
);
