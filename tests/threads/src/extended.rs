//! Tests for the mistakes that the stock tests miss.
//!
//! They assume only what the assignment promises. Where it leaves a choice, as between handing a
//! lock to a waiter and letting the waiter retry, every scenario gives the same lines either way.

pub(crate) mod alarm;
pub(crate) mod cost;
pub(crate) mod donation;
pub(crate) mod lifetime;
pub(crate) mod long_runs;
pub(crate) mod mlfqs;
pub(crate) mod priority;
pub(crate) mod races;
pub(crate) mod random;
pub(crate) mod sync;
