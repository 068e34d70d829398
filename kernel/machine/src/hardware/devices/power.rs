//! Ending the emulator.

use super::{Port, uart};
use crate::hardware::cpu;

const QEMU_EXIT: Port = Port(0xf4);
const BOCHS_SHUTDOWN: Port = Port(0x8900);

pub(crate) fn off() -> ! {
    uart::flush();
    // QEMU exits with twice this value plus one: 99, which it never uses for its own errors.
    QEMU_EXIT.write(49);
    for byte in *b"Shutdown" {
        BOCHS_SHUTDOWN.write(byte);
    }
    loop {
        cpu::halt();
    }
}
