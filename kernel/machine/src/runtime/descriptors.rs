//! The processor's tables: flat segments for the kernel and for users, interrupt gates, and a spare task for double faults.
//!
//! A thread that runs into its guard page has no stack to take the page fault on, so the processor
//! raises a double fault. That one switches to another task, with a stack of its own.

use crate::hardware::cpu::{self, asm};
use crate::hardware::memory;
use crate::runtime::backtrace::CallStack;
use crate::runtime::{fault, trap};

const CODE_SELECTOR: u64 = 0x08;
const DATA_SELECTOR: u64 = 0x10;
const MAIN_TASK_SELECTOR: u64 = 0x18;
const RESCUE_TASK_SELECTOR: u64 = 0x20;

const FLAT_CODE: u64 = 0x00cf_9b00_0000_ffff;
const FLAT_DATA: u64 = 0x00cf_9300_0000_ffff;
/// Lets user mode use a segment or a gate.
const FOR_USERS: u64 = 3 << 45;
const INTERRUPT_GATE: u64 = 0x8e << 40;
const TASK_GATE: u64 = 0x85 << 40;
const AVAILABLE_TASK: u64 = 0x89 << 40;
const DOUBLE_FAULT_VECTOR: usize = 8;

/// A task state segment, as 26 words.
type Task = [usize; 26];
const ESP0: usize = 1;
const SS0: usize = 2;
const CR3: usize = 7;
const EIP: usize = 8;
const EFLAGS: usize = 9;
const ESP: usize = 14;
const EBP: usize = 15;
const ES: usize = 18;
const CS: usize = 19;
const GS: usize = 23;
const PORT_MAP: usize = 25;

#[repr(C, align(4096))]
struct Tables {
    rescue_stack: [u8; 8192],
    segments: [u64; 7],
    gates: [u64; trap::VECTOR_COUNT],
    main_task: Task,
    rescue_task: Task,
}

static mut TABLES: Tables = Tables {
    rescue_stack: [0; 8192],
    segments: [0; 7],
    gates: [0; trap::VECTOR_COUNT],
    main_task: [0; 26],
    rescue_task: [0; 26],
};

#[repr(C, packed)]
struct TablePointer {
    limit: u16,
    base: *const u64,
}

/// # Safety
/// Call once, at boot, with interrupts off.
pub(crate) unsafe fn load() {
    let tables = &raw mut TABLES;
    // SAFETY: this runs once, before the processor knows of the tables.
    let tables = unsafe { &mut *tables };

    tables.main_task[SS0] = DATA_SELECTOR as usize;
    // A map of permitted ports that lies beyond the segment's end permits none.
    tables.main_task[PORT_MAP] = size_of::<Task>() << 16;

    let rescue = &mut tables.rescue_task;
    rescue[CR3] = memory::physical(memory::kernel_directory());
    rescue[EIP] = double_fault as *const () as usize;
    rescue[EFLAGS] = 2; // the one bit that is always set; interrupts stay off
    rescue[ESP] = tables.rescue_stack.as_ptr_range().end.addr();
    rescue[ES..=GS].fill(DATA_SELECTOR as usize);
    rescue[CS] = CODE_SELECTOR as usize;
    tables.segments = [
        0,
        FLAT_CODE,
        FLAT_DATA,
        task_segment(&tables.main_task),
        task_segment(rescue),
        FLAT_CODE | FOR_USERS,
        FLAT_DATA | FOR_USERS,
    ];

    for (vector, gate) in tables.gates.iter_mut().enumerate() {
        let entry = trap::entry_point(vector) as u64;
        *gate = entry & 0xffff | CODE_SELECTOR << 16 | INTERRUPT_GATE | (entry >> 16) << 48;
    }
    tables.gates[cpu::SYSTEM_CALL as usize] |= FOR_USERS;
    tables.gates[DOUBLE_FAULT_VECTOR] = RESCUE_TASK_SELECTOR << 16 | TASK_GATE;

    let pointer =
        |table: &[u64]| TablePointer { limit: size_of_val(table) as u16 - 1, base: table.as_ptr() };
    let (segments, gates) = (pointer(&tables.segments), pointer(&tables.gates));
    // SAFETY: the tables are static, and the new segments are flat like the loader's.
    unsafe {
        asm!(
            "lgdt ({segments})",
            "lidt ({gates})",
            "ljmp ${code}, $2f",
            "2: mov ${data}, %eax",
            ".irp segment, ds, es, fs, gs, ss",
            "mov %eax, %\\segment",
            ".endr",
            "mov ${task}, %eax",
            "ltr %ax",
            segments = in(reg) &segments,
            gates = in(reg) &gates,
            code = const CODE_SELECTOR,
            data = const DATA_SELECTOR,
            task = const MAIN_TASK_SELECTOR,
            out("eax") _,
            options(att_syntax),
        );
    }
}

/// Where the processor looks for a stack when an interrupt ends user mode.
pub(crate) fn kernel_stack_field() -> *mut usize {
    // SAFETY: this only takes an address.
    unsafe { &raw mut TABLES.main_task[ESP0] }
}

fn task_segment(task: &Task) -> u64 {
    let base = task.as_ptr().addr() as u64;
    (size_of::<Task>() as u64 - 1) | (base & 0xff_ffff) << 16 | AVAILABLE_TASK | (base >> 24) << 56
}

extern "C" fn double_fault() -> ! {
    // SAFETY: the processor saved the faulting state here, and that task never runs again.
    let task = unsafe { (&raw const TABLES.main_task).read_volatile() };
    let stack = CallStack::interrupted(task[EIP], task[EBP]);
    if memory::is_guard(cpu::fault_address()) {
        fault::stack_overflow(stack)
    }
    fault::exception(DOUBLE_FAULT_VECTOR as u32, stack)
}
