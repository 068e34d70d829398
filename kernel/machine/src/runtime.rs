//! What keeps a kernel running, out of its sight: traps, the heap, stacks and fault reports.

pub(crate) mod activity;
pub(crate) mod backtrace;
pub(crate) mod calls;
pub(crate) mod descriptors;
pub(crate) mod fault;
pub(crate) mod heap;
pub(crate) mod request;
pub(crate) mod shutdown;
pub(crate) mod slots;
pub(crate) mod statistics;
pub(crate) mod trap;
