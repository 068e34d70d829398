//! What the programs are written with: graded lines, checks, and data to read and write.

pub(crate) mod boundary;
pub(crate) mod checksum;
pub(crate) mod children;
pub(crate) mod files;
pub(crate) mod random;
pub(crate) mod text;

use core::cell::Cell;
use core::fmt;

use user::{Arguments, Number, println};

/// Everything that a program usually needs.
pub(crate) mod prelude {
    pub(crate) use user::call::*;
    pub(crate) use user::{Arguments, buffer};

    pub(crate) use super::files::{SAMPLE, check_file, create_checked, open_checked};
    pub(crate) use super::{asm, call_with, check, fail, msg, quietly};
}

/// A program has one thread, so its statics need no lock.
struct Unshared<T>(Cell<T>);

// SAFETY: there is no other thread to share it with.
unsafe impl<T> Sync for Unshared<T> {}

static NAME: Unshared<Option<&str>> = Unshared(Cell::new(None));
static IS_QUIET: Unshared<bool> = Unshared(Cell::new(false));

/// Runs an ordinary test, whose lines carry the name that it was started by.
pub(crate) fn run(arguments: Arguments, test: fn()) -> i32 {
    set_name(arguments.get(0).unwrap_or("(null)"));
    msg!("begin");
    test();
    msg!("end");
    0
}

pub(crate) fn set_name(name: &'static str) {
    NAME.0.set(Some(name));
}

/// Runs `work` with only failures printed.
pub(crate) fn quietly<R>(work: impl FnOnce() -> R) -> R {
    let was_quiet = IS_QUIET.0.replace(true);
    let result = work();
    IS_QUIET.0.set(was_quiet);
    result
}

/// The number that follows the program's name.
pub(crate) fn number_in(arguments: Arguments) -> i32 {
    let number = arguments.get(1).and_then(|word| word.parse().ok());
    number.unwrap_or_else(|| fail!("bad command-line arguments"))
}

/// Makes a call with arguments that the library's own functions would not allow.
pub(crate) fn call_with(number: Number, arguments: [usize; 3]) -> i32 {
    // SAFETY: the tests pass a buffer of their own, or an address that the kernel must refuse.
    unsafe { user::raw(number, arguments) }
}

/// Writes a graded line, after the program's name in brackets.
macro_rules! msg {
    ($($text:tt)*) => {
        $crate::harness::report(format_args!($($text)*))
    };
}
pub(crate) use msg;

/// Fails the test with a reason, and exits.
macro_rules! fail {
    ($($text:tt)*) => {
        $crate::harness::fail_because(format_args!($($text)*))
    };
}
pub(crate) use fail;

/// Says what is about to be tried, and then fails unless it holds.
macro_rules! check {
    ($holds:expr, $($text:tt)*) => {{
        $crate::harness::msg!($($text)*);
        if !$holds {
            $crate::harness::fail!($($text)*);
        }
    }};
}
pub(crate) use check;

/// Lets the crate type-check on any host, where it is never run.
macro_rules! i386_asm {
    ($($instructions:tt)*) => {{
        #[cfg(target_os = "none")]
        core::arch::asm!($($instructions)*);
        #[cfg(not(target_os = "none"))]
        core::arch::asm!("");
    }};
}
pub(crate) use i386_asm as asm;

pub(crate) fn report(text: fmt::Arguments) {
    if !IS_QUIET.0.get() {
        println!("({}) {text}", NAME.0.get().unwrap_or_default());
    }
}

pub(crate) fn fail_because(reason: fmt::Arguments) -> ! {
    println!("({}) {reason}: FAILED", NAME.0.get().unwrap_or_default());
    user::exit(1)
}
