//! Channel 0 of the 8254 interval timer, used as a one-shot countdown on IRQ 0.

use super::Port;

pub(crate) const COUNTS_PER_SECOND: u32 = 1_193_182;

const COUNTER: Port = Port(0x40);
const CONTROL: Port = Port(0x43);
const VIDEO_STATUS: Port = Port(0x3da);

const ONE_SHOT_LOW_THEN_HIGH: u8 = 0x30;
const LATCH_STATUS_AND_COUNT: u8 = 0xc2;
const OUTPUT_HIGH: u8 = 0x80;

/// Interrupts once, `counts` from now.
pub(crate) fn arm(counts: u16) {
    // The chip reads 0 as 65,536.
    let [low, high] = counts.max(1).to_le_bytes();
    CONTROL.write(ONE_SHOT_LOW_THEN_HIGH);
    COUNTER.write(low);
    COUNTER.write(high);
    settle();
}

/// The counts left, or `None` once the countdown has ended.
pub(crate) fn remaining() -> Option<u16> {
    CONTROL.write(LATCH_STATUS_AND_COUNT);
    let status = COUNTER.read();
    let counts = u16::from_le_bytes([COUNTER.read(), COUNTER.read()]);
    settle();
    (status & OUTPUT_HIGH == 0).then_some(counts)
}

/// After any access to the timer, Bochs 2.7 stretches the wait for its next event by the host's speed,
/// so the interrupt comes late by an amount that varies. Reading this port makes it schedule afresh.
fn settle() {
    VIDEO_STATUS.read();
}
