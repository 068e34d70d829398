//! The processor, the memory map and the devices. These use nothing else in the crate.

pub(crate) mod attachments;
pub(crate) mod cpu;
pub(crate) mod devices;
pub(crate) mod memory;
