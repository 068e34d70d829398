//! Drivers, which make a thread sleep until its device has interrupted.

pub(crate) mod block;
pub(crate) mod keyboard;
