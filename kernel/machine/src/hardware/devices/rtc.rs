//! The real-time clock, wired to raise a non-maskable interrupt twice a second.
//!
//! `cli` cannot hold that interrupt back, so the watchdog runs even when the kernel is stuck with
//! interrupts off.

use super::Port;

pub(crate) const BEATS_PER_SECOND: u32 = 2;

const INDEX: Port = Port(0x70);
const DATA: Port = Port(0x71);

const RATE_REGISTER: u8 = 0x0a;
const MODE_REGISTER: u8 = 0x0b;
const CAUSE_REGISTER: u8 = 0x0c;
const TWO_HERTZ: u8 = 0x2f;
const PERIODIC_24_HOUR: u8 = 0x42;

const LOCAL_APIC_SPURIOUS: usize = 0xfee0_00f0;
const LOCAL_APIC_LINE_0: usize = 0xfee0_0350;
const IO_APIC_SELECT: usize = 0xfec0_0000;
const IO_APIC_WINDOW: usize = 0xfec0_0010;
const IRQ8_ROUTE: u32 = 0x10 + 2 * 8;

/// # Safety
/// The interrupt table must be loaded.
pub(crate) unsafe fn start() {
    let writes = [
        (LOCAL_APIC_SPURIOUS, 0x1ff), // enable the local APIC
        (LOCAL_APIC_LINE_0, 0x700),   // pass the 8259's interrupts through it
        (IO_APIC_SELECT, IRQ8_ROUTE + 1),
        (IO_APIC_WINDOW, 0), // to processor 0
        (IO_APIC_SELECT, IRQ8_ROUTE),
        (IO_APIC_WINDOW, 0x400), // as a non-maskable interrupt
    ];
    for (register, value) in writes {
        // SAFETY: the memory map has the APICs' registers at these addresses.
        unsafe { (register as *mut u32).write_volatile(value) };
    }
    acknowledge();
    for (register, value) in [(RATE_REGISTER, TWO_HERTZ), (MODE_REGISTER, PERIODIC_24_HOUR)] {
        INDEX.write(register);
        DATA.write(value);
    }
}

/// Allows the next beat.
pub(crate) fn acknowledge() {
    INDEX.write(CAUSE_REGISTER);
    DATA.read();
}
