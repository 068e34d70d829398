//! Pintos's tests of project 2.

pub(crate) mod arguments;
pub(crate) mod calls;
pub(crate) mod descriptors;
pub(crate) mod executables;
pub(crate) mod faults;
pub(crate) mod names;
pub(crate) mod out_of_memory;
pub(crate) mod processes;

/// In the user's half of memory, and far from anything that is mapped.
pub(crate) const UNMAPPED: usize = 0x2010_1234;
pub(crate) const KERNEL_BASE: usize = 0xc000_0000;
