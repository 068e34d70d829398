//! What to boot, and how.

use std::net::TcpListener;
use std::path::Path;

use crate::disk::{Disk, Disks};
use crate::preloaded::Preloaded;
use crate::serial::LineTest;

pub enum Medium<'a> {
    /// QEMU only.
    Multiboot {
        image: &'a Path,
        command_line: String,
        /// Where in memory the image can take its command line from. Older ones cannot.
        mailbox: Option<u64>,
    },
    Disks(Disks),
    /// QEMU only.
    Preloaded(Preloaded<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Architecture {
    I386,
    /// QEMU only.
    X86_64,
}

pub struct Machine<'a> {
    pub medium: Medium<'a>,
    pub memory_mib: u32,
    /// For a Multiboot image: what is in memory from the start, and at which physical address.
    pub in_memory: Option<(u64, &'a Disk)>,
    /// Millions of instructions per guest second: a power of two, up to 1024.
    pub mips: u32,
    /// The host processor time after which the emulator is stopped.
    pub timeout: Option<u32>,
    /// Stops a guest that has no watchdog of its own after this many guest seconds.
    pub budget: Option<u32>,
    /// QEMU only: the physical address of a word that changes for as long as the guest is alive.
    pub heartbeat: Option<u64>,
    /// Ends the run at a line after which nothing can matter.
    pub is_last_line: Option<LineTest<'a>>,
    pub architecture: Architecture,
    /// QEMU only: whether the kernel blocks on IDE disks, which makes every run different.
    pub waits_for_disks: bool,
    /// QEMU only: whether its serial line is its standard input and output, for a person to use.
    pub is_interactive: bool,
    /// Bochs only: whether its BIOS pauses, as under `make check`. That sets where the ticks fall.
    pub has_slow_boot: bool,
    /// QEMU only: whether to keep a record for [`crate::Run::first_exception`]. It has every interrupt, so it suits only a short run.
    pub records_exceptions: bool,
    /// QEMU only.
    pub gdb: Option<GdbPort>,
    /// QEMU only.
    pub recording: Option<Recording<'a>>,
}

impl<'a> Machine<'a> {
    /// The smallest and slowest machine, with no budget and no debugger.
    pub fn new(medium: Medium<'a>, timeout: u32) -> Self {
        let timeout = Some(timeout);
        Self {
            medium,
            memory_mib: 4,
            in_memory: None,
            mips: 1,
            timeout,
            budget: None,
            heartbeat: None,
            is_last_line: None,
            architecture: Architecture::I386,
            waits_for_disks: false,
            is_interactive: false,
            has_slow_boot: false,
            records_exceptions: false,
            gdb: None,
            recording: None,
        }
    }

    /// Where its disks are, if they are in memory.
    pub(super) fn disk_starts(&self) -> Option<[u64; 5]> {
        let Medium::Preloaded(preloaded) = &self.medium else { return None };
        Some(preloaded.layout(self.memory_mib))
    }
}

/// Makes the machine wait at boot for a debugger.
pub struct GdbPort {
    pub listener: TcpListener,
    /// Called once the machine is about to wait.
    pub on_ready: Box<dyn FnOnce()>,
    /// Whether to debug the machine itself, and not a [`Recording`] of its run.
    pub is_live: bool,
}

/// QEMU lets guest time slip at every breakpoint, except when it is replaying a recording.
#[derive(Clone, Copy)]
pub enum Recording<'a> {
    Record(&'a Path),
    Replay(&'a Path),
}
