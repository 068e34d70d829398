//! The 27 tests of Pintos's first project. Their lines are Pintos's, to the byte.

pub(crate) mod alarm;
pub(crate) mod donation;
pub(crate) mod mlfqs;
pub(crate) mod priority;
