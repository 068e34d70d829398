//! Child processes that are limited, and that never outlive the grader.
//!
//! A child starts as a copy of the grader, which sets its own limits and then becomes the program.
//! That needs no unsafe code between `fork` and `exec`. Children are ended by id, never by name.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use fs_err::File;
use rustix::process::{self as system, Pid, Resource, Rlimit, Signal};
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM, SIGXCPU};
use wait_timeout::ChildExt;

use terminal::stop::{catch_signals, check_for_stop};
use terminal::{detail, text};

use crate::files::{self, MIB};
use crate::sandbox::monitor::ResourceMonitor;
use crate::sandbox::{ExceededLimit, Policy, linux};
use crate::usage::Usage;

/// The first argument of a grader that is to become a child.
pub const LAUNCH: &str = "__launch";
/// The exit code of a child whose program could not be started.
pub const COULD_NOT_START: i32 = 127;
/// Longer than anything that the grader does between two looks at a child.
const AWAY: Duration = Duration::from_secs(4);
/// Longer than a compiler waits for its linker on a busy host.
const IDLE_SECONDS: u32 = 90;

/// How long to wait for a child that may use this much processor time. No busy host stretches it so far.
pub fn deadline(cpu_seconds: Option<u32>) -> Duration {
    Duration::from_secs(cpu_seconds.map_or(3600, |seconds| 60 + 20 * u64::from(seconds)))
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Limits {
    /// Processor time, which a busy host does not use up.
    pub cpu_seconds: Option<u32>,
    pub memory_mib: Option<u64>,
    pub file_mib: Option<u64>,
}

/// What a child is told, in its second argument.
#[derive(Serialize, Deserialize)]
struct LaunchSpec {
    parent: u32,
    limits: Limits,
    policy: Option<Policy>,
}

impl LaunchSpec {
    fn read(argument: Option<&OsStr>) -> Result<Self> {
        Ok(serde_json::from_slice(argument.context("no limits given")?.as_encoded_bytes())?)
    }
}

/// A command for [`Supervised::start`] or [`run`].
pub fn command(program: &Path, limits: Limits) -> Result<Command> {
    command_in(None, program, limits)
}

/// Like [`command`], but confined if there is a policy.
pub fn command_in(policy: Option<Policy>, program: &Path, limits: Limits) -> Result<Command> {
    let mut command = Command::new(own_program()?);
    policy.iter().for_each(|policy| policy.set_environment(&mut command));
    let spec = serde_json::to_string(&LaunchSpec { parent: std::process::id(), limits, policy })?;
    command.arg(LAUNCH).arg(spec).arg(program).process_group(0).stdin(Stdio::null());
    Ok(command)
}

pub fn own_program() -> Result<PathBuf> {
    // Unlike the path on disk, this one survives a rebuild of the grader.
    let own = PathBuf::from("/proc/self/exe");
    Ok(if own.exists() { own } else { std::env::current_exe()? })
}

/// The child's side of [`command`]. Returns only on failure.
pub fn launch(mut arguments: impl Iterator<Item = OsString>) -> Result<()> {
    let LaunchSpec { parent, limits, policy } = LaunchSpec::read(arguments.next().as_deref())?;
    #[cfg(target_os = "linux")]
    system::set_parent_process_death_signal(Some(Signal::KILL))?;
    if system::getppid() != Pid::from_raw(parent as i32) {
        bail!("the grader has already ended");
    }
    let mib = |limit: Option<u64>| limit.map(|mib| mib * MIB);
    for (resource, limit, grace) in [
        (Resource::Core, Some(0), 0),
        (Resource::Cpu, limits.cpu_seconds.map(u64::from), 5),
        (Resource::Data, mib(limits.memory_mib), 0),
        (Resource::Fsize, mib(limits.file_mib), 0),
    ] {
        if let Some(limit) = limit {
            // This fails only where the limit is lower already, or the system has none.
            let _ = system::setrlimit(
                resource,
                Rlimit { current: Some(limit), maximum: Some(limit + grace) },
            );
        }
    }
    if let Some(policy) = &policy {
        linux::close_inherited_files();
        linux::enforce(policy)?;
    }
    let program = arguments.next().context("no program given")?;
    let error = Command::new(&program).args(arguments).exec();
    Err(error).with_context(|| format!("cannot start {}", program.display()))
}

/// What this machine allows a child less of than `limits` would, if anything.
pub fn shortage(limits: Limits) -> Option<&'static str> {
    let is_below = |resource, wanted: Option<u64>| {
        system::getrlimit(resource).current.zip(wanted).is_some_and(|(has, wanted)| has < wanted)
    };
    let memory = limits.memory_mib.map(|mib| mib * MIB);
    let is_refused = memory.is_some_and(|bytes| {
        std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_err()
    });
    // A compiler maps its libraries and its threads' arenas besides the memory that it uses.
    if is_refused || is_below(Resource::As, memory.map(|bytes| 2 * bytes)) {
        Some("memory")
    } else if is_below(Resource::Fsize, limits.file_mib.map(|mib| mib * MIB)) {
        Some("room for a file")
    } else if is_below(Resource::Cpu, limits.cpu_seconds.map(u64::from)) {
        Some("processor time")
    } else {
        None
    }
}

/// A running child. Dropping it ends the child and its process group.
pub struct Supervised {
    pub child: Child,
    /// Why the child was stopped, if it was confined and used too much.
    pub exceeded_limit: Option<ExceededLimit>,
    monitor: Option<ResourceMonitor>,
    ended: bool,
    cpu_used: Option<Duration>,
    last_look: Instant,
    last_progress: Instant,
}

impl Supervised {
    /// Call it on the thread that will wait: the child dies with that thread.
    pub fn start(command: &mut Command) -> Result<Self> {
        catch_signals();
        let policy = LaunchSpec::read(command.get_args().nth(1))?.policy;
        if policy.is_some() {
            detail!("in the sandbox:");
        }
        terminal::show_command(command.get_args().skip(2), command.get_current_dir());
        let monitor = policy.map(|policy| ResourceMonitor::start(policy, command)).transpose()?;
        let child = command.spawn().with_context(|| {
            let program = command.get_args().nth(2).unwrap_or_default().display();
            let folder = command.get_current_dir().unwrap_or(Path::new(".")).display();
            format!("cannot start {program} in {folder}")
        })?;
        Ok(Self {
            child,
            exceeded_limit: None,
            monitor,
            ended: false,
            cpu_used: None,
            last_look: Instant::now(),
            last_progress: Instant::now(),
        })
    }

    /// Waits a moment for the child to end. Fails if the grader has been told to stop.
    pub fn poll(&mut self) -> Result<Option<ExitStatus>> {
        self.child.wait_timeout(Duration::from_millis(5))?;
        self.poll_at_once()
    }

    pub fn poll_at_once(&mut self) -> Result<Option<ExitStatus>> {
        let status = self.child.try_wait()?;
        self.ended = status.is_some();
        check_for_stop()?;
        if let Some(monitor) =
            self.monitor.as_mut().filter(|_| !self.ended && self.exceeded_limit.is_none())
        {
            self.exceeded_limit = monitor.inspect();
            self.exceeded_limit.inspect(|_| monitor.end_all());
        }
        Ok(status)
    }

    /// Asks the child to end, and gives it a while to.
    pub fn end_gently(&mut self) -> Result<()> {
        let start = Instant::now();
        if self.poll_at_once()?.is_none() {
            system::kill_process(Pid::from_child(&self.child), Signal::TERM)?;
        }
        while self.poll()?.is_none() {
            ensure!(start.elapsed() < deadline(Some(0)), "a child process would not end");
        }
        Ok(())
    }

    /// Only on Linux.
    pub fn processor_time(&self) -> Option<Duration> {
        Usage::of(self.child.id()).map(|usage| Duration::from_millis(usage.cpu_milliseconds))
    }

    /// Whether the child has had no processor time for `seconds`, as when it has been suspended.
    pub fn is_stuck(&mut self, seconds: u32) -> bool {
        if self.last_look.elapsed() < Duration::from_millis(500) {
            return false;
        }
        // If the grader was suspended too, as by Ctrl-Z, the child has had no chance.
        let was_away = std::mem::replace(&mut self.last_look, Instant::now()).elapsed() > AWAY;
        let used = self.processor_time();
        if was_away || used.is_none() || std::mem::replace(&mut self.cpu_used, used) != used {
            self.last_progress = Instant::now();
        }
        self.last_progress.elapsed() > Duration::from_secs(seconds.max(5).into())
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        if !self.ended {
            match &self.monitor {
                Some(monitor) => monitor.end_all(),
                // The child has not been reaped, so its id is still its own.
                None => _ = system::kill_process_group(Pid::from_child(&self.child), Signal::KILL),
            }
            let _ = self.child.wait();
        }
    }
}

pub struct Finished {
    pub status: ExitStatus,
    /// The start of what it printed, on both streams.
    pub output: String,
    pub exceeded_limit: Option<ExceededLimit>,
}

impl Finished {
    pub fn ran_out_of_time(&self) -> bool {
        self.status.signal() == Some(SIGXCPU)
    }

    pub fn was_killed_from_outside(&self) -> bool {
        self.exceeded_limit.is_none()
            && matches!(self.status.signal(), Some(SIGKILL | SIGTERM | SIGINT | SIGHUP))
    }
}

/// Runs a child to its end, with its output in `log`. Returns `None` if `wall_limit` passes first.
pub fn run_within(
    command: &mut Command,
    log: &Path,
    wall_limit: Duration,
) -> Result<Option<Finished>> {
    run_until(command, log, |_, elapsed| elapsed >= wall_limit)
}

/// Like [`run`], for a child that does its own work and so is never idle for long.
/// A compiler that is short of memory can deadlock.
pub fn run_busy(command: &mut Command, log: &Path) -> Result<Finished> {
    let deadline = deadline(LaunchSpec::read(command.get_args().nth(1))?.limits.cpu_seconds);
    let is_hopeless =
        |child: &mut Supervised, elapsed| elapsed >= deadline || child.is_stuck(IDLE_SECONDS);
    run_until(command, log, is_hopeless)?.with_context(|| {
        let program = command.get_args().nth(2).unwrap_or_default().display();
        format!("{program} stopped working; was it suspended, or is this machine short of memory?")
    })
}

fn run_until(
    command: &mut Command,
    log: &Path,
    mut is_hopeless: impl FnMut(&mut Supervised, Duration) -> bool,
) -> Result<Option<Finished>> {
    let file = File::create(log)?;
    let mut child =
        Supervised::start(command.stdout(file.try_clone()?.into_file()).stderr(file.into_file()))?;
    let start = Instant::now();
    while !is_hopeless(&mut child, start.elapsed()) {
        if let Some(status) = child.poll()? {
            let exceeded_limit = child.exceeded_limit;
            drop(child);
            return Ok(Some(Finished { status, output: read_start(log)?, exceeded_limit }));
        }
    }
    Ok(None)
}

/// Runs a child that its limits or its nature will end, with its output in `log`.
pub fn run(command: &mut Command, log: &Path) -> Result<Finished> {
    let deadline = deadline(LaunchSpec::read(command.get_args().nth(1))?.limits.cpu_seconds);
    run_within(command, log, deadline)?.with_context(|| {
        let program = command.get_args().nth(2).unwrap_or_default().display();
        format!("{program} had not ended after {} s; was it suspended?", deadline.as_secs())
    })
}

/// Runs a short line in the shell, as make would.
pub fn shell(line: &str, folder: &Path) -> Result<Finished> {
    let limits = Limits { cpu_seconds: Some(30), ..Limits::default() };
    let mut shell = command(Path::new("/bin/sh"), limits)?;
    run(shell.current_dir(folder).args(["-c", line]), &folder.join("log"))
}

pub fn read_start(log: &Path) -> Result<String> {
    Ok(text::printable(&String::from_utf8_lossy(&files::read_start(log, MIB)?)))
}
