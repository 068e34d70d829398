//! The two 8259 interrupt controllers. Only the timer's line is unmasked.

use super::Port;

/// The vector of IRQ 0. The vectors below it are the processor's exceptions.
pub(crate) const TIMER_VECTOR: u32 = 0x20;
/// The vector of IRQ 7, which the controller raises when a request vanishes before it is served.
pub(crate) const SPURIOUS_VECTOR: u32 = TIMER_VECTOR + 7;

const MASTER_COMMAND: Port = Port(0x20);
const MASTER_DATA: Port = Port(0x21);
const SLAVE_COMMAND: Port = Port(0xa0);
const SLAVE_DATA: Port = Port(0xa1);

const INITIALISE: u8 = 0x11;
const MODE_8086: u8 = 0x01;
const END_OF_INTERRUPT: u8 = 0x20;
const READ_IN_SERVICE: u8 = 0x0b;
const CASCADE_LINE: u8 = 2;

pub(crate) fn init() {
    MASTER_COMMAND.write(INITIALISE);
    for byte in [TIMER_VECTOR as u8, 1 << CASCADE_LINE, MODE_8086, !1] {
        MASTER_DATA.write(byte);
    }
    SLAVE_COMMAND.write(INITIALISE);
    for byte in [TIMER_VECTOR as u8 + 8, CASCADE_LINE, MODE_8086, !0] {
        SLAVE_DATA.write(byte);
    }
}

pub(crate) fn acknowledge() {
    MASTER_COMMAND.write(END_OF_INTERRUPT);
}

/// Whether IRQ 7 is spurious. If so it is not in service, and must not be acknowledged.
pub(crate) fn irq7_is_spurious() -> bool {
    MASTER_COMMAND.write(READ_IN_SERVICE);
    MASTER_COMMAND.read() & (1 << 7) == 0
}
