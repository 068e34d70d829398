//! QEMUs that stay running between tests, since starting one is most of a short test.
//!
//! Each takes a snapshot before its first instruction, and every test starts from that. It holds the
//! memory, every device and the virtual clock, so a run cannot depend on those before it.

use std::collections::HashMap;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use fs_err::File;
use fs_err::os::unix::fs::symlink;
use serde_json::json;
use tempfile::NamedTempFile;

use host::files::MIB;
use host::process::Supervised;
use host::scratch::Scratch;
use terminal::{detail, stop, text};

use crate::machine::{Architecture, Machine, Medium};
use crate::qemu;
use crate::qmp::{Qmp, REPLY_TIMEOUT};
use crate::run::MEMORY_FILE;

const MAILBOX_SIZE: usize = 256 * 1024;
/// Every preloaded machine gets this much memory, so that one QEMU serves all. Rewinding more costs as much as starting anew.
const PRELOADED_MIB: u64 = 16;
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// A child dies with the thread that started it, and its speed and memory are fixed, so those tell them apart.
type Key = (ThreadId, u32, u64);

#[derive(Default)]
pub struct Standbys {
    waiting: Mutex<HashMap<Key, Standby>>,
    /// Set once one could not be started, as where QEMU has no snapshots.
    is_unsupported: AtomicBool,
}

pub(super) struct Standby {
    pub child: Supervised,
    pub folder: Arc<Scratch>,
    pub qmp: Qmp,
    key: Key,
    pub memory: Arc<std::fs::File>,
    pub time: ProcessorTime,
}

/// What a QEMU had used when this boot began, and when that was last looked at.
pub(super) struct ProcessorTime {
    used_before: Duration,
    last_look: Instant,
}

impl Standbys {
    /// One that is paused at the start of `machine`, if that can be had.
    pub(super) fn take(
        &self,
        machine: &Machine,
        scratch: &Path,
        command: impl Fn(&Path) -> Result<Command>,
    ) -> Result<Option<Standby>> {
        let is_plain =
            machine.gdb.is_none() && machine.recording.is_none() && !machine.records_exceptions;
        let Some(total_mib) =
            total_mib(machine).filter(|_| is_plain && !self.is_unsupported.load(SeqCst))
        else {
            return Ok(None);
        };
        let key = (thread::current().id(), machine.mips, total_mib);
        let used = self.waiting().remove(&key);
        let rewound = used.and_then(|mut standby| standby.rewind().map(|()| standby));
        let Ok(standby) =
            rewound.map_or_else(|| Standby::start(machine, key, scratch, command), Ok)
        else {
            // An ordinary boot says what is wrong, if anything is.
            self.is_unsupported.store(true, SeqCst);
            return stop::check_for_stop().map(|()| None);
        };
        standby.load(machine).context("cannot write to a temporary file")?;
        Ok(Some(standby))
    }

    pub(super) fn keep(&self, mut standby: Standby) {
        if standby.qmp.ask("stop", json!({})).is_some() {
            let mut waiting = self.waiting();
            waiting.retain(|_, other| matches!(other.child.poll_at_once(), Ok(None)));
            waiting.insert(standby.key, standby);
        }
    }

    fn waiting(&self) -> MutexGuard<'_, HashMap<Key, Standby>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `None` if the machine cannot be rewound. A 64-bit kernel ends its QEMU when it powers off.
fn total_mib(machine: &Machine) -> Option<u64> {
    match &machine.medium {
        Medium::Multiboot { command_line, mailbox: Some(_), .. }
            if command_line.len() < MAILBOX_SIZE =>
        {
            Some(machine.memory_mib.into())
        }
        Medium::Preloaded(preloaded) if machine.architecture == Architecture::I386 => {
            (preloaded.total_mib(machine.memory_mib) <= PRELOADED_MIB).then_some(PRELOADED_MIB)
        }
        _ => None,
    }
}

impl Standby {
    fn start(
        machine: &Machine,
        key @ (_, _, total_mib): Key,
        scratch: &Path,
        command: impl Fn(&Path) -> Result<Command>,
    ) -> Result<Self> {
        // Its processor time must be told apart for each boot, and only Linux shows that.
        anyhow::ensure!(cfg!(target_os = "linux"));
        let folder = Arc::new(Scratch::under(&scratch.join("boots"))?);
        // Not beside the course, since some shared folders cannot map a file.
        let memory = NamedTempFile::new()?;
        memory.as_file().set_len(total_mib * MIB)?;
        symlink(memory.path(), folder.path().join(MEMORY_FILE))?;
        File::create(folder.path().join("snapshots"))?;

        let mut command = command(folder.path())?;
        qemu::configure_standby(&mut command, machine, total_mib, folder.path())?;
        let mut child = Supervised::start(&mut command)?;
        let mut qmp = Qmp::attach(&mut child.child).context("no control channel")?;
        save_snapshot(&mut qmp).context("no snapshot")?;
        let used_before = child.processor_time().context("no processor time")?;
        Ok(Self {
            child,
            folder,
            qmp,
            key,
            memory: Arc::new(memory.into_file()),
            time: ProcessorTime { used_before, last_look: Instant::now() },
        })
    }

    /// Puts in memory what a new QEMU would start with.
    fn load(&self, machine: &Machine) -> std::io::Result<()> {
        let write = |(address, bytes): (u64, &[u8])| self.memory.write_all_at(bytes, address);
        match &machine.medium {
            Medium::Multiboot { command_line, mailbox: Some(mailbox), .. } => {
                detail!(
                    "Rewound a running QEMU, for the kernel command line: {}",
                    text::shorten(command_line, 200)
                );
                let mail = format!("{command_line}\0");
                let contents = machine
                    .in_memory
                    .iter()
                    .flat_map(|(address, contents)| contents.parts_from(*address));
                contents.chain([(*mailbox, mail.as_bytes())]).try_for_each(write)
            }
            Medium::Preloaded(preloaded) => {
                detail!("Rewound a running QEMU.");
                preloaded
                    .contents(machine.memory_mib, &preloaded.table(machine.memory_mib))
                    .try_for_each(write)
            }
            _ => Ok(()),
        }
    }

    fn rewind(&mut self) -> Option<()> {
        self.qmp.run("loadvm start").filter(String::is_empty).map(drop)
    }

    /// If it has ended, polling it shows that.
    pub fn resume(&mut self) {
        self.time.used_before = self.child.processor_time().unwrap_or_default();
        self.qmp.ask("cont", json!({}));
    }
}

impl ProcessorTime {
    /// Whether this boot has had that much.
    pub fn has_used(&mut self, qemu: &Supervised, seconds: u32) -> bool {
        if self.last_look.elapsed() < BETWEEN_LOOKS {
            return false;
        }
        self.last_look = Instant::now();
        let limit = self.used_before + Duration::from_secs(seconds.into());
        qemu.processor_time().is_some_and(|used| used >= limit)
    }
}

/// QEMU keeps snapshots only in a disk image, so it is asked to make an empty one that no guest sees.
fn save_snapshot(qmp: &mut Qmp) -> Option<()> {
    let file = json!({"driver": "file", "node-name": "file", "filename": "snapshots", "cache": {"no-flush": true}});
    qmp.ask("blockdev-add", file)?;
    let image = json!({"driver": "qcow2", "file": "file", "size": 0});
    qmp.ask("blockdev-create", json!({"job-id": "create", "options": image}))?;
    let start = Instant::now();
    while qmp.ask("query-jobs", json!({}))?.get(0)?["status"] != "concluded" {
        (start.elapsed() < REPLY_TIMEOUT).then_some(())?;
        thread::sleep(Duration::from_micros(200));
    }
    qmp.ask("blockdev-add", json!({"driver": "qcow2", "node-name": "image", "file": "file"}))?;
    qmp.run("savevm start").filter(String::is_empty).map(drop)
}
