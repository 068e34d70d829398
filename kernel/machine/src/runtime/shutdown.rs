//! Pintos's closing lines, and the end of the run.

use core::sync::atomic::Ordering::Relaxed;

use crate::hardware::devices::power;
use crate::hardware::{attachments, cpu};
use crate::runtime::statistics::{PAGE_FAULTS, READS, WRITES};
use crate::{clock, console};

/// Turns the machine off. Whatever has not been written to a disk is lost.
pub fn power_off() -> ! {
    cpu::disable_interrupts();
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
    }
    console::line(format_args!("Powering off..."));
    power::off()
}
