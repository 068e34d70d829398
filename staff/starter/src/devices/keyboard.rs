//! The keyboard.

use machine::cell::Once;
use machine::keyboard;

use super::wake;
use crate::sync::{Lock, Semaphore};

/// Called once, before any key is read.
pub(crate) fn init() {
    DRIVER.call_once(|| Driver { in_use: Lock::new(), typed: Semaphore::new(0) });
    keyboard::set_handler(|off| wake(off, &driver().typed));
}

/// Blocks until a key is typed. Any number of threads may call it at once.
pub(crate) fn read() -> u8 {
    driver().in_use.acquire();
    let key = keyboard::read(|| driver().typed.down());
    driver().in_use.release();
    key
}

struct Driver {
    in_use: Lock,
    typed: Semaphore,
}

static DRIVER: Once<Driver> = Once::new();

fn driver() -> &'static Driver {
    DRIVER.get().expect("`init` comes first")
}
