//! The conditions that tests are run under, and what every boot does with them.

use std::path::Path;

use anyhow::{Result, ensure};
use emulator::{Emulator, Ending, GdbPort, Recording, Run, SERIAL_LIMIT_MIB};

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub emulator: &'a Emulator,
    /// Seconds of host processor time for one boot.
    pub timeout: u32,
    pub seed: Option<u64>,
    /// Whether the kernel gets QEMU's own disks.
    pub has_real_disk: bool,
    /// Whether to spend time on backtraces and on shrinking programs. Verdicts are the same without.
    pub explain: bool,
}

/// What `run` adds to a boot.
pub struct Observer<'a> {
    pub on_line: &'a mut dyn FnMut(&str),
    pub trace: bool,
    pub gdb: Option<GdbPort>,
}

impl<'a> Observer<'a> {
    pub fn lines(on_line: &'a mut dyn FnMut(&str)) -> Self {
        Self { on_line, trace: false, gdb: None }
    }
}

impl Runner<'_> {
    /// Boots once, or for gdb twice. QEMU lets guest time slip at each stop, by as long as the host takes
    /// to notice it, so gdb gets the replay of a recording, which is kept in `scratch`.
    pub fn boot_for(
        &self,
        observer: &mut Observer,
        scratch: &Path,
        boot: impl Fn(Option<GdbPort>, Option<Recording>, &mut dyn FnMut(&str)) -> Result<Run>,
    ) -> Result<Run> {
        let gdb = observer.gdb.take();
        if gdb.as_ref().is_none_or(|port| port.is_live) {
            return boot(gdb, None, observer.on_line);
        }
        let file = scratch.join("recording");
        let recorded = boot(None, Some(Recording::Record(&file)), &mut |_| {})?;
        ensure!(
            !matches!(recorded.ending, Ending::HostTimeout),
            "the run could not be recorded for gdb in time; add `--live`, or raise `--timeout`"
        );
        boot(gdb, Some(Recording::Replay(&file)), observer.on_line)
    }

    /// Adds what the guest could not say itself to its log, so that `verify` agrees with `check`.
    pub fn conclude(&self, run: Run, on_line: &mut dyn FnMut(&str)) -> String {
        let last_line = match run.ending {
            Ending::PoweredOff
            | Ending::Stopped
            | Ending::OverBudget(_)
            | Ending::NoHeartbeat(_) => {
                return run.log;
            }
            Ending::TripleFault => {
                "PANIC: triple fault: the processor could not even report a fault, and reset".into()
            }
            Ending::Flood => {
                format!("FAIL: output flood: stopped at the limit of {SERIAL_LIMIT_MIB} MiB")
            }
            Ending::HostTimeout => {
                format!("TIMEOUT after {} seconds of host CPU time", self.timeout)
            }
        };
        on_line(&last_line);
        format!("{}{last_line}\n", run.log)
    }
}
