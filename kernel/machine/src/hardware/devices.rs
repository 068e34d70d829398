//! Drivers for the few PC devices that the kernel uses. None of them can reach memory.

pub(crate) mod ata;
pub(crate) mod pic;
pub(crate) mod pit;
pub(crate) mod power;
pub(crate) mod rtc;
pub(crate) mod uart;

use crate::hardware::cpu;

/// An I/O port of one of these devices.
#[derive(Clone, Copy)]
struct Port(u16);

impl Port {
    fn read(self) -> u8 {
        // SAFETY: ports are made only by the drivers here, whose devices do no DMA.
        unsafe { cpu::read_port(self.0) }
    }

    fn write(self, value: u8) {
        // SAFETY: as for `read`.
        unsafe { cpu::write_port(self.0, value) }
    }
}
