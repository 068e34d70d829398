//! Pintos's tests of the file system.

pub(crate) mod base;
