//! The first serial port, polled so that it works with interrupts off.

use super::Port;

const DATA: Port = Port(0x3f8);
const INTERRUPT_ENABLE: Port = Port(0x3f9);
const LINE_CONTROL: Port = Port(0x3fb);
const LINE_STATUS: Port = Port(0x3fd);

const SELECT_DIVISOR: u8 = 0x80;
const EIGHT_BITS_NO_PARITY: u8 = 0x03;
const HAS_INPUT: u8 = 0x01;
const HAS_ROOM: u8 = 0x20;
const ALL_SENT: u8 = 0x40;

pub(crate) fn init() {
    // While the divisor is selected it overlays the first two ports. 1 is 115,200 baud.
    LINE_CONTROL.write(SELECT_DIVISOR);
    DATA.write(1);
    INTERRUPT_ENABLE.write(0);
    LINE_CONTROL.write(EIGHT_BITS_NO_PARITY);
    INTERRUPT_ENABLE.write(0);
}

pub(crate) fn send(byte: u8) {
    await_status(HAS_ROOM);
    DATA.write(byte);
}

pub(crate) fn has_input() -> bool {
    LINE_STATUS.read() & HAS_INPUT != 0
}

pub(crate) fn receive() -> u8 {
    DATA.read()
}

pub(crate) fn flush() {
    await_status(ALL_SENT);
}

fn await_status(bit: u8) {
    while LINE_STATUS.read() & bit == 0 {
        crate::hardware::cpu::spin();
    }
}
