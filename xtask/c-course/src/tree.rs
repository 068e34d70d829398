//! Reading a tree: its files, its tests, and how its Makefile would run each.

pub mod api;
pub mod calls;
pub mod compound;
pub mod extended;
pub mod listing;
pub mod script;
pub mod scripts;
pub mod search;
pub mod sources;
