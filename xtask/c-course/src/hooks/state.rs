//! `struct grader_state` of common.h, through which the grader and the hooks talk.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use emulator::{Registers, TABLE_DISKS_OFFSET};

pub const SYMBOL: &str = "grader_state";
const MARK: &[u8; 16] = b"Adzuki settings\0";

/// The lines with which the hooks stop a machine.
pub const OUT_OF_TIME: &str = "Adzuki: out of time";
pub const NEEDS_HARDWARE: &str = "Adzuki: needs real hardware";

/// It has no padding, so it is laid out alike on the host and on both processors.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct State {
    mark: [u8; 16],
    pub is_paced: u32,
    pub may_shorten: u32,
    /// For each of these four, 0 means none.
    pub seed: u32,
    pub budget_seconds: u32,
    /// The kernel's count of the characters that it has printed.
    pub console_count_address: u64,
    pub next_thread_id_address: u64,
    /// In steps of 243 microseconds.
    pub disk_delay: u32,
    pub is_traced: u32,
    pub is_mlfqs: u32,
    /// The sectors of the first disk that hold the interpreter's programs.
    pub input_start: u32,
    pub input_sectors: u32,
    /// What is typed at the keyboard, up to a zero.
    pub keys: [u8; 256],

    pub ticks: u32,
    stopped_ip: u64,
    stopped_sp: u64,
    stopped_bp: u64,
    /// Of the last page fault before its time ran out.
    pub last_fault_address: u64,
    faults: [Fault; 8],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Fault {
    thread: [u8; 16],
    ip: u64,
}

impl State {
    /// Where it is in a kernel's image, if that has the hooks.
    pub fn offset_in(image: &[u8]) -> Option<usize> {
        image.windows(MARK.len()).position(|window| window == MARK)
    }

    /// With every setting 0.
    pub fn blank() -> Self {
        Self { mark: *MARK, ..Self::zeroed() }
    }

    /// From the start of `memory`.
    pub fn read(memory: &[u8]) -> Option<Self> {
        Some(bytemuck::pod_read_unaligned(memory.get(..size_of::<Self>())?))
    }

    pub fn write_to(&self, place: &mut [u8]) {
        place[..size_of::<Self>()].copy_from_slice(bytemuck::bytes_of(self));
    }

    /// Where the thread was when its time ran out.
    pub fn stopped_at(&self) -> Registers {
        Registers {
            instruction: self.stopped_ip,
            stack_pointer: self.stopped_sp,
            frame_pointer: self.stopped_bp,
        }
    }

    /// The thread's name and the address after the instruction, for each fault that was never returned from.
    pub fn fatal_faults(&self) -> impl Iterator<Item = (String, u64)> {
        self.faults.iter().filter(|fault| fault.ip != 0).map(|fault| {
            let name = fault.thread.split(|&byte| byte == 0).next().unwrap_or_default();
            (String::from_utf8_lossy(name).into_owned(), fault.ip)
        })
    }
}

/// Lines of C that compile only if each field is where the host looks for it.
pub fn layout_assertions() -> String {
    macro_rules! offsets {
        ($($field:ident)*) => { [$(("grader_state", stringify!($field), offset_of!(State, $field))),*] };
    }
    let of_state = offsets!(
        mark is_paced may_shorten seed budget_seconds console_count_address next_thread_id_address disk_delay
        is_traced is_mlfqs input_start input_sectors keys ticks stopped_ip stopped_sp stopped_bp
        last_fault_address faults
    );
    let others = [
        ("grader_state", "faults[0].ip", offset_of!(State, faults) + offset_of!(Fault, ip)),
        ("grader_state", "disk_commands", size_of::<State>()),
        ("grader_table", "disks", TABLE_DISKS_OFFSET),
    ];
    // The compilers of old trees have no `_Static_assert`.
    let assertion = |(index, (name, field, offset))| {
        format!(
            "typedef char grader_layout_{index}[__builtin_offsetof (struct {name}, {field}) == {offset} ? 1 : -1];\n"
        )
    };
    of_state.into_iter().chain(others).enumerate().map(assertion).collect()
}
