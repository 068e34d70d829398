//! Watches what the processes in a sandbox use together, and sees that none is left running.

use std::fmt;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::process::{self as system, Pid, Signal};
use walkdir::WalkDir;

use super::linux;
use super::policy::Policy;
use crate::files::{self, MIB};
use crate::usage::Usage;

/// Threads count too.
const PROCESS_LIMIT: u64 = 256;
/// A busy host stretches processor time, but not by this much.
const WALL_SECONDS_IN_ONE: u32 = 10;
const BETWEEN_COUNTS: Duration = Duration::from_millis(40);
const BETWEEN_WALKS: Duration = Duration::from_millis(400);
/// What an empty file or folder is taken to fill.
const ENTRY_BYTES: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExceededLimit {
    Processes,
    Memory(u64),
    Disk(u64),
    ProcessorTime(u32),
    /// Unlike the others, it may be the host's fault.
    WallTime(u32),
}

impl fmt::Display for ExceededLimit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Processes => write!(out, "had over {PROCESS_LIMIT} processes and threads"),
            Self::Memory(mib) => write!(out, "used over {mib} MiB of memory"),
            Self::Disk(mib) => write!(out, "used over {mib} MiB of disk"),
            Self::ProcessorTime(seconds) => write!(out, "used over {seconds} s of processor time"),
            Self::WallTime(seconds) => write!(out, "had not ended after {seconds} s"),
        }
    }
}

/// Dropping it ends every process in the sandbox.
pub struct ResourceMonitor {
    policy: Policy,
    /// Leads the sandbox's process group, and ends it if the grader is killed.
    leader: Child,
    start: Instant,
    last_count: Instant,
    last_walk: Instant,
}

impl ResourceMonitor {
    /// Has `command` start in the group that it watches.
    pub fn start(policy: Policy, command: &mut Command) -> Result<Self> {
        let mut leader = Command::new("/bin/sh");
        leader.args(["-c", "read line; kill -9 0"]).env_clear().process_group(0);
        leader.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let (leader, now) = (leader.spawn().context("cannot start /bin/sh")?, Instant::now());
        command.process_group(leader.id() as i32);
        Ok(Self { policy, leader, start: now, last_count: now, last_walk: now })
    }

    /// Looks now and then, however often it is called.
    pub fn inspect(&mut self) -> Option<ExceededLimit> {
        if self.last_count.elapsed() < BETWEEN_COUNTS {
            return None;
        }
        self.last_count = Instant::now();
        let (bounds, members) = (self.policy.bounds, self.members());
        let used: Vec<_> = members.iter().filter_map(|&id| Usage::of(id)).collect();
        let total = |part: fn(&Usage) -> u64| used.iter().map(part).sum::<u64>();
        let wall_seconds = bounds.cpu_seconds.saturating_mul(WALL_SECONDS_IN_ONE);
        if total(|usage| usage.threads) > PROCESS_LIMIT {
            Some(ExceededLimit::Processes)
        } else if total(|usage| usage.memory) > bounds.memory_mib * MIB {
            Some(ExceededLimit::Memory(bounds.memory_mib))
        } else if total(|usage| usage.cpu_milliseconds) > u64::from(bounds.cpu_seconds) * 1000 {
            Some(ExceededLimit::ProcessorTime(bounds.cpu_seconds))
        } else if self.start.elapsed().as_secs() >= wall_seconds.into() {
            Some(ExceededLimit::WallTime(wall_seconds))
        } else {
            self.inspect_disk(&members)
        }
    }

    pub fn end_all(&self) {
        // The leader has not been reaped, so the group is still its own.
        let _ = system::kill_process_group(Pid::from_child(&self.leader), Signal::KILL);
    }

    fn members(&self) -> Vec<u32> {
        let is_member = |&id: &u32| linux::group_of(id) == Some(self.leader.id());
        let names = files::list(Path::new("/proc")).unwrap_or_default();
        names.iter().filter_map(|name| name.parse().ok()).filter(is_member).collect()
    }

    fn inspect_disk(&mut self, members: &[u32]) -> Option<ExceededLimit> {
        if self.last_walk.elapsed() < BETWEEN_WALKS {
            return None;
        }
        self.last_walk = Instant::now();
        let limit = self.policy.bounds.disk_mib * MIB;
        let mut used: u64 = members.iter().map(|&id| held_by_removed_files(id)).sum();
        for entry in WalkDir::new(&self.policy.folder) {
            used += match entry.and_then(|entry| entry.metadata()) {
                Ok(data) => ENTRY_BYTES.max(data.blocks() * 512),
                Err(error) if error.io_error().is_some_and(has_gone) => 0,
                // Whatever is too deep to reach may be of any size.
                Err(_) => limit,
            };
            if used > limit {
                return Some(ExceededLimit::Disk(self.policy.bounds.disk_mib));
            }
        }
        None
    }
}

impl Drop for ResourceMonitor {
    fn drop(&mut self) {
        self.end_all();
        let _ = self.leader.wait();
    }
}

fn has_gone(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// A file keeps its room for as long as it is open.
fn held_by_removed_files(process: u32) -> u64 {
    let folder = Path::new("/proc").join(process.to_string()).join("fd");
    let names = files::list(&folder).unwrap_or_default();
    let open = names.iter().filter_map(|name| folder.join(name).metadata().ok());
    open.filter(|data| data.is_file() && data.nlink() == 0).map(|data| data.blocks() * 512).sum()
}
