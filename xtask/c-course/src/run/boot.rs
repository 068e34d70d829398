//! One boot of a C kernel.

use std::mem::offset_of;
use std::path::Path;

use anyhow::Result;

use course::{Boot, Booted, Observer, Runner};
use emulator::{
    Ending, GdbPort, Keyboard, Machine, Medium, Preloaded, Recording, Run, Simulator, disk,
};

use super::media::Media;
use super::speed::Speed;
use crate::build::binaries::Binaries;
use crate::commands::SHELL;
use crate::diagnose::{ending, inspect, leaks};
use crate::hooks::bios;
use crate::hooks::state::{self, OUT_OF_TIME, State};

/// What QEMU's usual BIOS keeps from the kernel.
const RESERVED_BYTES: u64 = 128 * 1024;
/// The hooks' state has room for these and a zero.
pub const KEYS_LIMIT: usize = 255;

pub struct Booter<'a> {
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

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Judging,
    /// To see how it ends.
    Trial,
    /// To have QEMU log the exceptions.
    FindingFault,
}

impl Booter<'_> {
    pub fn run(&self, observer: &mut Observer) -> Result<Booted> {
        anyhow::ensure!(
            self.boot.keys.len() <= KEYS_LIMIT,
            "only {KEYS_LIMIT} keys can be typed in advance; use `shell` or `pintos`"
        );
        let can_preload = may_preload(self.runner)
            && (self.binaries.has_disk_hook || !self.boot.has_disks())
            && bios::preload(&self.binaries.loader, &[]).is_some();
        let has_gdb = observer.gdb.is_some();
        if let Some(port) = &mut observer.gdb {
            // Only a run that waits for nothing of the host's, and that ends itself, can be recorded.
            port.is_live = port.is_live
                || !(can_preload && self.speed().is_paced)
                || matches!(
                    self.start(can_preload, Purpose::Trial, None, None, &mut |_| {})?.ending,
                    Ending::NoHeartbeat(_) | Ending::OverBudget(_)
                );
        }
        let is_debugging = observer.gdb.as_ref().is_some_and(|port| port.is_live);
        let start = |can_preload, observer: &mut Observer| {
            self.runner.boot_for(observer, self.folder, |gdb, recording, on_line| {
                self.start(can_preload, Purpose::Judging, gdb, recording, on_line)
            })
        };
        let mut run = start(can_preload, observer)?;
        if ending::needs_hardware(&run) {
            let words = "This kernel needs more than Adzuki's BIOS and disk controller can do, so it gets QEMU's own.";
            anyhow::ensure!(!has_gdb, "{words} Add `--real-disk`.");
            (observer.on_line)(words);
            run = start(false, observer)?;
            run.log.insert_str(0, &format!("{words}\n"));
        }
        // With no handlers yet, the kernel leaves no trace of its fault. It has not touched a disk, so it can boot again.
        let is_early =
            matches!(run.ending, Ending::TripleFault) && !run.log.contains("Calibrating");
        if is_early
            && can_preload
            && !has_gdb
            && !self.boot.is_interactive
            && !run.log.contains("Boot complete")
        {
            let again = self.start(can_preload, Purpose::FindingFault, None, None, &mut |_| {})?;
            if again.log == run.log {
                run = again;
            }
        }

        let diagnosis =
            ending::describe(&run, self.binaries, self.boot, self.speed(), is_debugging)
                + &leaks::describe(&run, self.binaries);
        let fatal_faults = inspect::fatal_faults(&run, self.binaries);
        run.log = run.log.replace(&format!("{OUT_OF_TIME}\n"), "");
        let log = self.runner.conclude(run, observer.on_line) + &diagnosis;
        diagnosis.lines().for_each(&mut *observer.on_line);
        Ok(Booted { log, fatal_faults })
    }

    fn speed(&self) -> Speed {
        let is_bochs_speed = self.simulator == Simulator::Bochs
            && (self.imitates_simulator || self.runner.emulator.simulator == Simulator::Bochs);
        let has_programs = !self.programs.is_empty();
        let needs_hooks = self.runner.seed.is_some()
            || self.is_traced
            || has_programs
            || !self.boot.keys.is_empty();
        let is_interactive = self.boot.is_interactive;
        let is_paced = self.binaries.state_offset.is_some()
            && !is_interactive
            && (needs_hooks || !is_bochs_speed);
        Speed { is_paced, is_bochs_speed, has_programs, is_interactive }
    }

    /// The kernel's image, with the hooks' settings for this boot.
    fn image(&self, waits_for_disks: bool, is_debugging: bool) -> Vec<u8> {
        let (Binaries { image, symbols, state_offset, .. }, speed) = (self.binaries, self.speed());
        let (mut image, mut state) = (image.clone(), State::blank());
        let Some(offset) = *state_offset else { return image };
        let seed = self.runner.seed.filter(|_| !speed.has_programs);
        state.is_paced = speed.is_paced.into();
        state.may_shorten = (!waits_for_disks && !speed.has_programs).into();
        state.seed = seed.map_or(0, |seed| fastrand::Rng::with_seed(seed).u32(1..));
        state.budget_seconds = if is_debugging { 0 } else { speed.budget(self.boot) };
        state.console_count_address = symbols.address_of("write_cnt").unwrap_or(0);
        state.next_thread_id_address = symbols.address_of_local("next_tid").unwrap_or(0);
        // Long enough, at either speed, for the thread to block.
        state.disk_delay = if speed.is_paced { 1 } else { 12 };
        state.is_traced = self.is_traced.into();
        state.is_mlfqs = self.boot.flags().iter().any(|flag| flag.ends_with("mlfqs")).into();
        state.input_start = 1 + disk::sectors(&image);
        state.input_sectors = disk::sectors(self.programs.as_bytes());
        state.keys[..KEYS_LIMIT]
            .iter_mut()
            .zip(self.boot.keys.bytes())
            .for_each(|(place, key)| *place = key);
        state.write_to(&mut image[offset..]);
        image
    }

    fn start(
        &self,
        can_preload: bool,
        purpose: Purpose,
        gdb: Option<GdbPort>,
        recording: Option<Recording>,
        on_line: &mut dyn FnMut(&str),
    ) -> Result<Run> {
        let is_debugging = gdb.is_some() && recording.is_none();
        let (binaries, boot) = (self.binaries, self.boot);
        let is_qemu = self.runner.emulator.simulator == Simulator::Qemu;
        let waits_for_disks = is_qemu && !can_preload && boot.has_disks();
        let (image, speed) = (self.image(waits_for_disks, is_debugging), self.speed());
        let Media { disks, changes } = Media::new(
            boot,
            &binaries.loader,
            image.clone(),
            self.programs,
            binaries.dialect.disks,
            self.folder,
        )?;
        let sector = disks[0].iter().flat_map(|disk| disk.parts_from(0)).next();
        let medium = match sector
            .filter(|_| can_preload)
            .and_then(|(_, sector)| bios::preload(sector, &image))
        {
            Some(parts) => {
                let reserved_bytes =
                    if self.simulator == Simulator::Qemu { RESERVED_BYTES } else { 0 };
                Medium::Preloaded(Preloaded { bios: &binaries.bios, parts, reserved_bytes, disks })
            }
            None => Medium::Disks(disks),
        };

        let state =
            binaries.symbols.address_of(state::SYMBOL).filter(|_| speed.is_paced && can_preload);
        let longer = if boot.has_disks() { boot.budget.div_ceil(60) } else { 1 };
        let dialect = binaries.dialect;
        let mut is_last_line = ending::last_line_test(is_qemu, dialect.stacks, is_debugging);
        let machine = Machine {
            memory_mib: boot.memory_mib.unwrap_or(dialect.memory_mib),
            mips: speed.mips(),
            timeout: gdb.is_none().then_some(self.runner.timeout.saturating_mul(longer)),
            budget: (!is_debugging).then(|| speed.emulators_budget(boot)),
            heartbeat: state
                .map(|state| state - dialect.kernel_base + offset_of!(State, ticks) as u64),
            is_last_line: Some(&mut is_last_line),
            architecture: dialect.processor.architecture,
            waits_for_disks,
            // The quick one also gets the size of memory wrong if there is a second disk.
            has_slow_boot: true,
            records_exceptions: purpose == Purpose::FindingFault,
            gdb,
            recording,
            ..Machine::new(medium, 0)
        };
        let (emulator, scratch) = (self.runner.emulator, binaries.boots.path());
        let run = if boot.is_interactive {
            let at_end = if boot.subject() == SHELL { "exit\r" } else { "" };
            emulator.boot_on_terminal(machine, Keyboard::Keys { at_end }, scratch)?
        } else {
            emulator.boot_again(&binaries.standbys, machine, scratch, on_line)?
        };
        // The replay must find the disks as the recording did.
        let is_rehearsal =
            purpose == Purpose::Trial || matches!(recording, Some(Recording::Record(_)));
        if !ending::needs_hardware(&run) && !is_rehearsal {
            changes.save(boot, &run, self.folder)?;
        }
        Ok(run)
    }
}

pub fn may_preload(runner: &Runner) -> bool {
    runner.emulator.simulator == Simulator::Qemu && !runner.has_real_disk
}
