//! Pintos's closing lines, and the end of the run.

use crate::hardware::devices::power;
use crate::{clock, console};

pub(crate) fn power_off() -> ! {
    let (ticks, idle) = (clock::ticks(), clock::idle_ticks());
    let busy = ticks - idle;
    console::line(format_args!("Timer: {ticks} ticks"));
    console::line(format_args!("Thread: {idle} idle ticks, {busy} kernel ticks, 0 user ticks"));
    console::line(format_args!("Powering off..."));
    power::off()
}
