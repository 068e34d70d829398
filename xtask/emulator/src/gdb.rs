//! Finds a gdb that knows the i386. On an ARM machine, the one named `gdb` does not.

use std::path::Path;

use anyhow::Result;

use setup::programs::{ask, is_on_path};
use setup::{Plan, Program, Tool};
use terminal::detail;

const NAMES: [&str; 4] = ["gdb", "gdb-multiarch", "i386-elf-gdb", "x86_64-elf-gdb"];

/// Readable values, and the `threads` command.
pub const SCRIPT: &str = include_str!("gdb/adzuki.py");

pub struct Gdb;

impl Gdb {
    pub fn program() -> Option<&'static str> {
        let question = ["--batch", "--nx", "--eval-command=set architecture i386"];
        let found = NAMES.into_iter().find(|name| ask(Path::new(name), &question).is_some());
        found.inspect(|name| detail!("Debugging with {name}: the first that knows the i386."))
    }
}

impl Tool for Gdb {
    fn name(&self) -> String {
        "gdb for the i386".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Self::program().map_or(Ok(None), |name| Program(name).found())
    }

    fn add_to(&self, plan: &mut Plan) {
        let own_will_do = std::env::consts::ARCH.starts_with("x86") && !is_on_path("gdb");
        let package = if own_will_do { "gdb" } else { "gdb-multiarch" };
        plan.install(&self.name(), &[package], &["i386-elf-gdb"]);
    }
}
