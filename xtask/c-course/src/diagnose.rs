//! Saying what went wrong, since a C kernel often cannot.

pub mod ending;
pub mod guest;
pub mod hints;
pub mod inspect;
pub mod leaks;
pub mod symbols;
