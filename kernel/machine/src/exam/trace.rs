//! The events that `run --trace` draws.

use core::fmt;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::console::{self, Channel};
use crate::exam::places;
use crate::runtime::slots;

static TRACING: AtomicBool = AtomicBool::new(false);

pub(crate) fn start() {
    TRACING.store(true, Relaxed);
    event(format_args!("new 0 {}", slots::current()));
}

#[inline]
pub(crate) fn is_on() -> bool {
    TRACING.load(Relaxed)
}

#[inline]
pub(crate) fn event(event: fmt::Arguments) {
    if is_on() {
        places::unseen(|| console::print(Channel::Trace, format_args!("{event}\n")));
    }
}
