//! Pintos's closing lines, and the end of the run.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::console::Channel;
use crate::hardware::devices::{ata, power};
use crate::hardware::{attachments, cpu, memory};
use crate::interrupts::masking;
use crate::runtime::heap;
use crate::runtime::statistics::{EVICTIONS, PAGE_FAULTS, PAGE_TABLES, READS, TRAPS, WRITES};
use crate::{clock, console};

pub(crate) static SHOULD_SAVE_DISK: AtomicBool = AtomicBool::new(false);

/// Turns the machine off. Whatever has not been written to a disk is lost.
pub fn power_off() -> ! {
    cpu::disable_interrupts();
    if SHOULD_SAVE_DISK.load(Relaxed)
        && let Some(disk) = attachments::of_kind("disk").next()
    {
        // SAFETY: the grader has attached this memory, and no other code will run again to change it.
        let bytes = unsafe { core::slice::from_raw_parts(disk.start as *const u8, disk.length) };
        ata::write(bytes.as_chunks().0);
    }
    if attachments::are_present() && TRAPS.load(Relaxed) == 0 {
        console::print(Channel::Machine, format_args!("No program had begun to run.\n"));
    }
    let (ticks, idle, user) = (clock::ticks(), clock::idle_ticks(), clock::user_ticks());
    let kernel = ticks - idle - user;
    console::line(format_args!("Timer: {ticks} ticks"));
    console::line(format_args!(
        "Thread: {idle} idle ticks, {kernel} kernel ticks, {user} user ticks"
    ));
    for (index, disk) in attachments::of_kind("disk").enumerate() {
        let (reads, writes) = (READS[index].load(Relaxed), WRITES[index].load(Relaxed));
        console::line(format_args!("Disk ({}): {reads} reads, {writes} writes", disk.name));
    }
    if attachments::are_present() {
        console::line(format_args!("Exception: {} page faults", PAGE_FAULTS.load(Relaxed)));
        let (evictions, tables) = (EVICTIONS.load(Relaxed), PAGE_TABLES.load(Relaxed));
        console::line(format_args!("Paging: {evictions} evictions, {tables} page tables in use"));
        let used = memory::HEAP.len() - masking::without(heap::free_bytes);
        console::line(format_args!("Heap: {used} bytes in use"));
    }
    console::line(format_args!("Powering off..."));
    power::off()
}
