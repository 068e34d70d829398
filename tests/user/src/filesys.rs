//! Pintos's tests of the file system.

pub(crate) mod base;
pub(crate) mod directories;
pub(crate) mod growth;
pub(crate) mod tar;
