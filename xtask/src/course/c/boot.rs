//! One boot of a C kernel: how fast its processor is, where its disks are, and when it is over.

use std::path::Path;

use anyhow::Result;

use super::build::Binaries;
use super::catalog::timeout_of;
use super::guest::kernel_base;
use super::hooks::{self, NEEDS_HARDWARE, OUT_OF_TIME, Settings};
use super::inspect::{self, Inspector};
use super::media::Media;
use super::script::Boot;
use crate::course::runner::{Observer, Runner};
use crate::emulator::{
    Ending, GdbPort, Machine, Medium, Preloaded, Recording, Run, Simulator, disk,
};
use crate::host::text::regex;
use crate::judge::transcript::{LogStyle, Transcript};

/// The speed that Pintos runs Bochs at.
const BOCHS_MIPS: u32 = 1;
/// Near enough to QEMU's own speed. It comes to 125.
const QEMU_MIPS: u32 = 128;
/// For a tree that the hooks do not fit, since it must spin at the same speed.
const UNPACED_MIPS: u32 = 8;
/// The interpreter makes its own ticks, so this only sets its watchdog.
const PROGRAMS_MIPS: u32 = 16;
/// Guest seconds for the BIOS and the loader, which the kernel's own tick count leaves out.
pub(super) const BOOT_ALLOWANCE: u32 = 15;
/// A timeout is for the host, which does at least this many slow guest seconds in one of its own.
const SLOW_SECONDS_IN_ONE: u32 = 20;
/// What QEMU's usual BIOS keeps from the kernel.
const RESERVED_BYTES: u64 = 128 * 1024;

pub(super) struct Booter<'a> {
    pub binaries: &'a Binaries,
    pub runner: &'a Runner<'a>,
    pub boot: &'a Boot,
    /// What the tree's own `make check` would use.
    pub simulator: Simulator,
    /// Whether to run at that simulator's speed in another emulator too.
    pub imitates_simulator: bool,
    /// Where the boot's files are.
    pub folder: &'a Path,
    /// For the interpreter, unless it is empty.
    pub programs: &'a str,
    pub is_traced: bool,
}

#[derive(Default)]
pub(super) struct Booted {
    pub log: String,
    /// The names of processes that faults killed, each with a call stack.
    pub fatal_faults: Vec<(String, String)>,
}

impl Booter<'_> {
    pub fn run(&self, observer: &mut Observer) -> Result<Booted> {
        let can_preload = may_preload(self.runner)
            && (self.binaries.has_disk_hook || !self.boot.has_disks())
            && hooks::preload(&self.binaries.loader, &[]).is_some();
        let has_gdb = observer.gdb.is_some();
        if let Some(port) = &mut observer.gdb {
            // Only a run that waits for nothing of the host's, and that ends itself, can be recorded.
            port.is_live |= !(can_preload && self.is_paced());
        }
        let is_debugging = observer.gdb.as_ref().is_some_and(|port| port.is_live);
        let start = |can_preload, observer: &mut Observer| {
            self.runner.boot_for(observer, self.folder, |gdb, recording, on_line| {
                self.start(can_preload, gdb, recording, on_line)
            })
        };
        let mut run = start(can_preload, observer)?;
        if needs_hardware(&run) {
            let words = "This kernel needs more than Adzuki's BIOS and disk controller can do, so it gets QEMU's own.";
            anyhow::ensure!(!has_gdb, "{words} Add `--real-disk`.");
            (observer.on_line)(words);
            run = start(false, observer)?;
            run.log.insert_str(0, &format!("{words}\n"));
        }

        let inspector = std::cell::LazyCell::new(|| Inspector::new(&run, self.binaries));
        let diagnosis = self.diagnose(&run, || &*inspector, is_debugging);
        let fatal_faults = inspect::fatal_faults(&run, self.binaries);
        diagnosis.lines().for_each(&mut *observer.on_line);
        run.log = run.log.replace(&format!("{OUT_OF_TIME}\n"), "") + &diagnosis;
        Ok(Booted { log: self.runner.conclude(run, observer.on_line), fatal_faults })
    }

    /// At 1 MIPS many right kernels are within a few instructions of failing, and QEMU at that speed
    /// puts the ticks elsewhere than Bochs does. So it usually runs faster.
    fn has_bochs_speed(&self) -> bool {
        self.simulator == Simulator::Bochs
            && (self.imitates_simulator || self.runner.emulator.simulator == Simulator::Bochs)
    }

    fn is_paced(&self) -> bool {
        let needs_hooks = self.runner.seed.is_some() || self.is_traced || self.has_programs();
        self.binaries.settings_offset.is_some() && (needs_hooks || !self.has_bochs_speed())
    }

    fn has_programs(&self) -> bool {
        !self.programs.is_empty()
    }

    fn mips(&self) -> u32 {
        match (self.is_paced(), self.has_bochs_speed()) {
            _ if self.has_programs() => PROGRAMS_MIPS,
            (true, _) => QEMU_MIPS,
            (false, false) => UNPACED_MIPS,
            (false, true) => BOCHS_MIPS,
        }
    }

    /// In guest seconds. Thread tests wait for ticks, but programs need instructions.
    fn budget(&self) -> u32 {
        let is_slow_for_programs = !self.is_paced() && self.boot.has_disks();
        timeout_of(self.boot) * if is_slow_for_programs { SLOW_SECONDS_IN_ONE } else { 1 }
    }

    fn start(
        &self,
        can_preload: bool,
        gdb: Option<GdbPort>,
        recording: Option<Recording>,
        on_line: &mut dyn FnMut(&str),
    ) -> Result<Run> {
        let is_debugging = gdb.is_some() && recording.is_none();
        let (binaries, boot) = (self.binaries, self.boot);
        let is_qemu = self.runner.emulator.simulator == Simulator::Qemu;
        let waits_for_disks = is_qemu && !can_preload && boot.has_disks();
        let mut image = binaries.image.clone();
        let input_start = 1 + disk::sectors(&image);
        if let Some(offset) = binaries.settings_offset {
            let settings = Settings {
                is_paced: self.is_paced(),
                may_shorten: !waits_for_disks && !self.has_programs(),
                seed: self.runner.seed.filter(|_| !self.has_programs()),
                budget: (!is_debugging).then(|| self.budget()),
                console_count: binaries.symbols.address_of("write_cnt"),
                next_thread_id: binaries.symbols.address_of_local("next_tid"),
                // Long enough, at either speed, for the thread to block.
                disk_delay: if self.is_paced() { 1 } else { 12 },
                is_traced: self.is_traced,
                is_mlfqs: boot.flags().iter().any(|flag| flag.ends_with("mlfqs")),
                input: input_start..input_start + disk::sectors(self.programs.as_bytes()),
            };
            settings.write_to(&mut image[offset..]);
        }
        let Media { disks, changes } = Media::new(
            boot,
            &binaries.loader,
            image.clone(),
            self.programs,
            binaries.is_partitioned,
            self.folder,
        )?;
        let sector = disks[0].iter().flat_map(|disk| disk.parts_from(0)).next();
        let medium = match sector
            .filter(|_| can_preload)
            .and_then(|(_, sector)| hooks::preload(sector, &image))
        {
            Some(parts) => {
                let reserved_bytes =
                    if self.simulator == Simulator::Qemu { RESERVED_BYTES } else { 0 };
                Medium::Preloaded(Preloaded { bios: &binaries.bios, parts, reserved_bytes, disks })
            }
            None => Medium::Disks(disks),
        };

        let state =
            binaries.symbols.address_of(hooks::STATE).filter(|_| self.is_paced() && can_preload);
        // A paced guest ends its own hangs, and its handlers' time is on top of its budget.
        let budget = self.budget() * if self.is_paced() { 2 } else { 1 } + BOOT_ALLOWANCE;
        let longer = if boot.has_disks() { timeout_of(boot).div_ceil(60) } else { 1 };
        let mut is_last_line = last_line_test(is_qemu, binaries.is_64_bit, is_debugging);
        let machine = Machine {
            memory_mib: boot.memory_mib.unwrap_or(if binaries.is_64_bit { 256 } else { 4 }),
            mips: self.mips(),
            timeout: gdb.is_none().then_some(self.runner.timeout.saturating_mul(longer)),
            budget: (!is_debugging).then_some(budget),
            pulse: state.map(|state| state - kernel_base(binaries.is_64_bit) + hooks::TICKS),
            is_last_line: Some(&mut is_last_line),
            is_64_bit: binaries.is_64_bit,
            waits_for_disks,
            // The quick one also gets the size of memory wrong if there is a second disk.
            has_slow_boot: true,
            gdb,
            recording,
            ..Machine::new(medium, 0)
        };
        let run = self.runner.emulator.boot(machine, binaries.boots.path(), on_line)?;
        // The replay must find the disks as the recording did.
        if !needs_hardware(&run) && !matches!(recording, Some(Recording::Record(_))) {
            changes.save(boot, &run, self.folder)?;
        }
        Ok(run)
    }

    /// The lines that the kernel could not print itself.
    fn diagnose<'i>(
        &self,
        run: &Run,
        inspector: impl Fn() -> &'i Inspector<'i>,
        is_debugging: bool,
    ) -> String {
        let budget = self.budget();
        if run.log.lines().next_back() == Some(OUT_OF_TIME) {
            return inspector().hang(None, true, if self.has_programs() { 1 } else { budget });
        }
        match run.ending {
            Ending::NoPulse(at) => inspector().hang(Some(at), false, 2),
            Ending::OverBudget(at) => {
                let has_ticks =
                    inspector().ticks().is_none_or(|ticks| ticks >= u64::from(budget) * 50);
                inspector().hang(Some(at), has_ticks, budget)
            }
            Ending::Stopped => match run.log.lines().next_back().and_then(unhandled_fault) {
                Some((vector, name)) if !run.log.contains(PANIC) => {
                    inspector().unhandled_fault(vector, name)
                }
                _ => inspector().panic(&run.log).unwrap_or_default(),
            },
            // The clock is read only now and then, so whether a late guest gets to finish is luck.
            _ if !self.is_paced()
                && !is_debugging
                && Transcript::new(&run.log, LogStyle::Plain).ticks()
                    > Some(u64::from(budget) * 100) =>
            {
                format!("TIMEOUT after {budget} seconds of guest time: the test ended too late\n")
            }
            _ => String::new(),
        }
    }
}

pub(super) fn may_preload(runner: &Runner) -> bool {
    runner.emulator.simulator == Simulator::Qemu && !runner.has_real_disk
}

const PANIC: &str = "Kernel PANIC";

fn needs_hardware(run: &Run) -> bool {
    run.log.ends_with(&format!("{NEEDS_HARDWARE}\n"))
}

/// After a panic a kernel may hang while it follows its own stack, or in flushing its disks.
fn last_line_test(is_qemu: bool, is_64_bit: bool, is_debugging: bool) -> impl FnMut(&str) -> bool {
    let (mut has_panicked, mut faults) = (false, 0);
    move |line| {
        has_panicked |= line.contains(PANIC);
        faults += usize::from(unhandled_fault(line).is_some());
        // QEMU's memory has all that the kernel would print of its stack, and more.
        let has_said_enough =
            has_panicked && ((is_qemu && !is_64_bit) || line.contains("Call stack:"));
        // Bochs goes on to its time breakpoint, where it gives up its memory.
        line == NEEDS_HARDWARE
            || (!is_debugging
                && (has_said_enough || faults == 3 || (is_qemu && line == OUT_OF_TIME)))
    }
}

/// The number and name of a processor's exception that the kernel says it has no handler for.
fn unhandled_fault(line: &str) -> Option<(u64, &str)> {
    let found = regex!(r"Unexpected interrupt 0x(0[05-9a-e]|00) \((.*)\)$").captures(line)?;
    Some((u64::from_str_radix(&found[1], 16).ok()?, found.get(2)?.as_str()))
}
