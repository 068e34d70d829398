//! What tests use: steering a run, tracing it and ending it if it hangs.
//!
//! Kernel code can reach none of this.

pub(crate) mod examiner;
pub(crate) mod places;
pub(crate) mod shortage;
pub(crate) mod trace;
pub(crate) mod watchdog;
