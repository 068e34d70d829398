//! Pintos's tests of project 3.

pub(crate) mod mappings;
pub(crate) mod merge;
pub(crate) mod paging;
pub(crate) mod stack;

pub(crate) const KIB: usize = 1024;
pub(crate) const PAGE: usize = 4 * KIB;
