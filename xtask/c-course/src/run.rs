//! Booting a built kernel, and judging its log.

pub mod boot;
pub mod bootable;
pub mod checker;
pub mod kernel;
pub mod media;
pub mod old_copies;
mod plots;
mod reruns;
pub mod speed;
