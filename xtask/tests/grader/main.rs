//! The grader, driven as its users drive it.
//!
//! Tests that build or boot a kernel are marked as ignored, so that plain `cargo test` needs no
//! emulator. `cargo xtask test` runs them, but for those whose names begin with `slow_`.

mod accounting;
mod actions;
mod archives;
mod broken_machines;
mod c_class;
mod c_commands;
mod c_extended;
mod c_messages;
mod c_oddities;
mod c_projects;
mod c_trees;
mod catalog;
mod cheating;
mod check;
mod class;
mod cleanup;
mod conditions;
mod coverage;
mod debugging;
mod diagnoses;
mod downloads;
mod editor;
mod extended;
mod feedback;
mod handout;
mod lateness;
mod later_projects;
mod layers;
mod manual;
mod marks;
mod messages;
mod other_machines;
mod packing;
mod platforms;
mod preserving;
mod proving;
mod regrades;
mod rosters;
mod sandbox;
mod scripts;
mod setup;
mod shell;
mod snapshots;
mod start_here;
mod support;
mod teams;
mod term;
mod tools;
mod userprog;
mod verify;
mod watch;
