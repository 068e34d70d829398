//! What a user program is written with: the system calls, its arguments, and printing.
//!
//! ```text
//! #![no_std]
//! #![no_main]
//!
//! user::entry!(|arguments| {
//!     user::println!("I have {} arguments.", arguments.len());
//!     0
//! });
//! ```
//!
//! Save that as `user/examples/count.rs`, and run it with `cargo xtask run --project userprog count a b`.
//!
//! There is no heap and no floating point. Until the kernel can grow a stack, a program has just one
//! page of it, so anything large should be a [`buffer!`].

#![no_std]
#![warn(missing_docs)]

// On the host this crate is only built for editors and Clippy, and borrows the usual runtime.
#[cfg(not(target_os = "none"))]
extern crate std;

pub mod call;
pub mod print;
pub mod start;

pub use call::*;
pub use start::Arguments;

/// Gives a `&'static mut` array of zeros that is not on the stack. Panics if the same line runs twice.
#[macro_export]
macro_rules! buffer {
    ($length:expr) => {
        $crate::buffer!(u8; $length)
    };
    ($number:ty; $length:expr) => {{
        use ::core::sync::atomic::{AtomicBool, Ordering::Relaxed};
        static mut ARRAY: [$number; $length] = [0; $length];
        static IS_TAKEN: AtomicBool = AtomicBool::new(false);
        assert!(!IS_TAKEN.swap(true, Relaxed), "this buffer has been taken already");
        let array = &raw mut ARRAY;
        // SAFETY: only the first to come here gets the array.
        unsafe { &mut *array }
    }};
}
