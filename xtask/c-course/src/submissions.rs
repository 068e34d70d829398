//! Finding a student's files, and building them with the staff's.

pub mod assignment;
pub mod build_config;
pub mod finder;
pub mod ownership;
