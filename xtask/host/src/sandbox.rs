//! Confines the tools that handle a submission. docs/security.md says what that promises.
//!
//! Linux enforces a [`Policy`]: what may be read, written and asked for. The `monitor` bounds what all
//! the processes inside use together, which no limit on a single process can.

#[cfg_attr(not(target_os = "linux"), path = "sandbox/unsupported.rs")]
pub(super) mod linux;
pub(super) mod monitor;
mod policy;
#[cfg(target_os = "linux")]
mod seccomp;
mod tools;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

pub use monitor::ExceededLimit;
pub use policy::{Bounds, Policy};

/// Shows that this machine can confine a process.
#[derive(Clone)]
pub struct Sandbox {
    /// What no policy may make readable.
    private: Vec<PathBuf>,
}

impl Sandbox {
    /// The error says why there is none.
    pub fn find() -> Result<Self> {
        // The restrictions are on a single thread, so one can try them and end.
        let trial = std::thread::spawn(|| linux::enforce(&Policy::default()));
        trial.join().map_err(|_| anyhow!("the trial failed"))??;
        Ok(Self { private: Vec::new() })
    }

    pub fn hiding<'a>(mut self, paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        self.private.extend(paths.into_iter().filter_map(real));
        self
    }

    /// A policy that lets a program write in `folder`, and run the system's programs and `programs`.
    pub fn policy(&self, folder: &Path, programs: &[&Path], bounds: Bounds) -> Result<Policy> {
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
        Ok(Policy {
            folder: std::path::absolute(folder)?,
            readable,
            bounds,
            also_allowed: Vec::new(),
        })
    }
}
