//! The examination: starting a test, steering it, tracing it and ending it if it hangs.
//!
//! Kernel code can reach none of this.

pub(crate) mod boot;
pub(crate) mod examiner;
pub(crate) mod options;
pub(crate) mod places;
pub(crate) mod trace;
pub(crate) mod watchdog;
