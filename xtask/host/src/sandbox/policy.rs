//! What one confined program, with all that it starts, may reach and use.

use std::path::PathBuf;
use std::process::Command;

use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Policy {
    /// The only place where it can write.
    pub(super) folder: PathBuf,
    pub(super) readable: Vec<PathBuf>,
    pub(super) bounds: Bounds,
    /// More system calls, for finding out which one a tool of the machine's own needs.
    pub(super) also_allowed: Vec<i64>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Bounds {
    pub cpu_seconds: u32,
    pub memory_mib: u64,
    pub disk_mib: u64,
}

impl Policy {
    pub fn reading(mut self, inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        self.readable.extend(inputs);
        self
    }

    pub fn also_allowing(self, calls: &[i64]) -> Self {
        Self { also_allowed: calls.into(), ..self }
    }

    /// Leaves a command nothing of our environment but the part of `PATH` that it can use.
    pub fn set_environment(&self, command: &mut Command) {
        let is_readable = |folder: &PathBuf| {
            folder.canonicalize().is_ok_and(|real| self.readable.contains(&real))
        };
        let ours = std::env::var_os("PATH").unwrap_or_default();
        let usable = std::env::split_paths(&ours).filter(is_readable);
        let path = std::env::join_paths(usable).unwrap_or_default();
        command.env_clear().env("PATH", path).env("TMPDIR", &self.folder);
    }
}
