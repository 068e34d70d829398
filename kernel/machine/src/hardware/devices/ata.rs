//! The first ATA disk, polled. An emulator that does not share its memory gets the file system back this way.

use super::Port;
use crate::hardware::cpu;

const DATA: Port = Port(0x1f0);
/// The number of sectors, four bytes of address, and the command.
const TASK_FILE: u16 = 0x1f2;
const STATUS: Port = Port(0x1f7);

const MASTER_WITH_LINEAR_ADDRESSES: u32 = 0xe000_0000;
const WRITE: u8 = 0x30;
const IS_BUSY: u8 = 0x80;

/// Writes `sectors` over the start of the disk.
pub(crate) fn write(sectors: &[[u8; 512]]) {
    for (number, sector) in (0..).zip(sectors) {
        let address = (MASTER_WITH_LINEAR_ADDRESSES | number).to_le_bytes();
        for (port, byte) in (TASK_FILE..).zip([1].into_iter().chain(address).chain([WRITE])) {
            Port(port).write(byte);
        }
        await_ready();
        // SAFETY: the disk does no DMA.
        unsafe { cpu::write_port_words(DATA.0, sector) };
        await_ready();
    }
}

fn await_ready() {
    while STATUS.read() & IS_BUSY != 0 {
        cpu::spin();
    }
}
