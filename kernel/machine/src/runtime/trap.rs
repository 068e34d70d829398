//! Where every interrupt and exception enters the kernel.

use crate::clock;
use crate::exam::{places, watchdog};
use crate::hardware::devices::pic;
use crate::hardware::{cpu, memory};
use crate::interrupts::InterruptsOff;
use crate::runtime::backtrace::CallStack;
use crate::runtime::fault;

/// The 32 exceptions, the 16 device interrupts, the system call, and those that `cpu::raise` takes.
pub(crate) const VECTOR_COUNT: usize = cpu::BACK_ON as usize + 1;

const ENTRY_SIZE: usize = 16;
pub(crate) const NON_MASKABLE: u32 = 2;

/// The last two segments that `descriptors` makes, with user mode's privilege.
pub(crate) const USER_CODE_SELECTOR: usize = 0x28 | 3;
pub(crate) const USER_DATA_SELECTOR: usize = 0x30 | 3;

unsafe extern "C" {
    static trap_entries: u8;
}

pub(crate) fn entry_point(vector: usize) -> usize {
    (&raw const trap_entries).addr() + vector * ENTRY_SIZE
}

pub(crate) extern "C" fn dispatch(vector: u32, instruction: usize, frame: usize) {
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
// part saves what a C function may change, and links a frame so that backtraces cross it. What
// interrupts user mode goes to `leave_user_mode` instead.
//
// A program may change DS and ES, and the watchdog may come before `leave_user_mode` has put them
// right. The user's data segment is flat, so it serves the kernel too.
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
    ".if vector == {non_maskable}",
    "jmp trap_non_maskable",
    ".else",
    "jmp trap_common",
    ".endif",
    ".set vector, vector + 1",
    ".endr",
    "trap_non_maskable:",
    ".irp segment, ds, es",
    "push ${user_data}",
    "pop %\\segment",
    ".endr",
    "trap_common:",
    ".cfi_sections .debug_frame",
    ".cfi_startproc",
    ".cfi_def_cfa_offset 20",
    ".cfi_offset %eip, -12",
    "testb $3, 12(%esp)",
    "jnz leave_user_mode",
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
    non_maskable = const NON_MASKABLE,
    user_data = const USER_DATA_SELECTOR,
    count = const VECTOR_COUNT,
    dispatch = sym dispatch,
    options(att_syntax),
);
