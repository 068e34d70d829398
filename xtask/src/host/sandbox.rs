//! Confines the tools that handle a submission. docs/security.md says what that promises.
//!
//! The system enforces the `walls`: what may be read, written and asked for. The `warden` bounds what
//! all the processes inside use together, which no limit on a single process can.

#[cfg(all(target_os = "linux", feature = "grade"))]
mod calls;
pub(super) mod cell;
mod tools;
#[cfg_attr(not(all(target_os = "linux", feature = "grade")), path = "sandbox/no_walls.rs")]
pub(super) mod walls;
pub(super) mod warden;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

pub use cell::{Bounds, Cell};
pub use warden::Breach;

/// Shows that this machine can confine a process.
#[derive(Clone)]
pub struct Sandbox {
    /// What no cell may be able to read.
    private: Vec<PathBuf>,
}

impl Sandbox {
    /// The error says why there is none.
    pub fn find() -> Result<Self> {
        // Walls go round a single thread, so one can try them and end.
        let trial = std::thread::spawn(|| walls::raise(&Cell::default()));
        trial.join().map_err(|_| anyhow!("the trial failed"))??;
        Ok(Self { private: Vec::new() })
    }

    pub fn hiding<'a>(mut self, paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        self.private.extend(paths.into_iter().filter_map(real));
        self
    }

    /// A cell that can write in `folder`, and run the system's programs and `programs`.
    pub fn cell(&self, folder: &Path, programs: &[&Path], bounds: Bounds) -> Result<Cell> {
        let readable = tools::folders(programs);
        for tools in &readable {
            if let Some(private) = self.private.iter().find(|private| private.starts_with(tools)) {
                bail!(
                    "{} is inside {}, which submissions can read for its tools; move it elsewhere",
                    private.display(),
                    tools.display()
                );
            }
        }
        Ok(Cell {
            folder: std::path::absolute(folder)?,
            readable,
            bounds,
            also_allowed: Vec::new(),
        })
    }
}
