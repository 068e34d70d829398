//! The keyboard: bytes that a test has prepared, and then those from the serial line.
//!
//! As with a [disk](crate::disk), one thread at a time asks, and blocks until an interrupt.
//!
//! ```no_run
//! use machine::keyboard;
//! # struct Semaphore;
//! # impl Semaphore { fn up(&self) {} fn down(&self) {} }
//! # static TYPED: Semaphore = Semaphore;
//!
//! keyboard::set_handler(|_off| TYPED.up());
//! let key = keyboard::read(|| TYPED.down());
//! ```

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::clock::{self, COUNTS_PER_TICK};
use crate::console;
use crate::hardware::attachments;
use crate::hardware::devices::uart;
use crate::interrupts::InterruptsOff;
use crate::runtime::request::Requests;

/// Has `handler` run, as an interrupt handler, each time that a key which was asked for has come.
pub fn set_handler(handler: fn(&InterruptsOff)) {
    REQUESTS.set_handler(handler);
}

/// Returns the next byte. `wait` must return only once the handler has run. Panics if another thread is reading.
#[track_caller]
pub fn read(wait: impl FnOnce()) -> u8 {
    clock::WAITS_FOR_A_PERSON.store(console::IS_INTERACTIVE.load(Relaxed), Relaxed);
    REQUESTS.perform("keyboard", look_later, wait);
    clock::WAITS_FOR_A_PERSON.store(false, Relaxed);
    let prepared = next_prepared().inspect(|_| _ = TYPED.fetch_add(1, Relaxed));
    let key = prepared.unwrap_or_else(uart::receive);
    if key == b'\n' {
        console::note_enter_key();
    }
    key
}

/// Whether a thread has asked for a key that has not come.
pub(crate) fn is_awaited() -> bool {
    REQUESTS.is_busy()
}

/// The disks have the alarms before this one.
const ALARM: usize = 2;

static REQUESTS: Requests = Requests::new();
static TYPED: AtomicUsize = AtomicUsize::new(0);

fn look_later(off: &InterruptsOff) {
    clock::set_alarm(off, ALARM, u32::from(COUNTS_PER_TICK) / 2, |off| {
        if next_prepared().is_some() || uart::has_input() {
            REQUESTS.complete(off)
        } else {
            look_later(off)
        }
    });
}

fn next_prepared() -> Option<u8> {
    let (_, keys) = attachments::contents_of("keys").next()?;
    keys.get(TYPED.load(Relaxed)).copied()
}
