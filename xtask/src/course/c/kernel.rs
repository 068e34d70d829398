//! Boots a C kernel from a disk of our own making.

use std::path::Path;

use anyhow::{Result, bail};

use super::build::Binaries;
use super::catalog::{Listing, Recipe};
use super::sources::Sources;
use super::toolchain::Toolchain;
use super::{checker, control, inspect};
use crate::course::runner::{Kernel, Observer, Outcome, Runner};
use crate::emulator::{Ending, Machine, Medium, Run, Simulator, disk};
use crate::judge::catalog::Test;
use crate::judge::failure::Cause;
use crate::judge::transcript::{LogStyle, Transcript};

/// The speed that Pintos runs Bochs at.
const STANDARD_MIPS: u32 = 1;
const FAST_MIPS: u32 = 8;
/// Guest seconds for the BIOS and the loader, which the kernel's own tick count leaves out.
const BOOT_ALLOWANCE: u32 = 15;

/// The loader's last bytes: an argument count, the arguments, perhaps partitions, and a signature.
const ARGUMENTS_SIZE: usize = 128;
const PARTITION_TABLE: usize = 446;
const SIGNATURE: usize = 510;
const BOOTABLE: u8 = 0x80;
const KERNEL_PARTITION: u8 = 0x20;

pub(super) struct CKernel<'a> {
    pub binaries: Binaries,
    pub sources: &'a Sources,
    pub tools: &'a Toolchain,
    pub listing: &'a Listing,
}

impl Kernel for CKernel<'_> {
    fn elf(&self) -> &Path {
        &self.binaries.elf
    }

    fn remarks(&self) -> String {
        self.binaries.remarks.clone()
    }

    fn boot_control(&self, runner: &Runner) -> Result<Run> {
        let disk = Medium::Disk(control::build(self.sources, self.tools)?);
        let machine =
            Machine { budget: Some(BOOT_ALLOWANCE), ..Machine::new(disk, runner.timeout) };
        runner.emulator.boot(machine, self.binaries.scratch.path(), &mut |_| {})
    }

    fn run(&self, runner: &Runner, test: &Test, mut observer: Observer) -> Result<Outcome> {
        let debugging = observer.gdb.is_some();
        let outcome = self.boot(runner, test, STANDARD_MIPS, &mut observer)?;
        // Pintos runs QEMU at the host's speed, where a slow kernel keeps up with the timer. So a failure
        // that slowness could explain gets a second run, on a faster processor.
        let is_fast_elsewhere =
            self.binaries.expects_fast_processor || runner.emulator.simulator == Simulator::Qemu;
        let cause = outcome.verdict.failure.as_ref().map(|failure| failure.cause);
        let may_be_slowness =
            matches!(cause, Some(Cause::WrongOutput | Cause::TestFailed | Cause::EndlessLoop));
        if debugging || !is_fast_elsewhere || !may_be_slowness {
            return Ok(outcome);
        }
        (observer.on_line)(&format!(
            "That failed at {STANDARD_MIPS} MIPS. Trying again at {FAST_MIPS} MIPS."
        ));
        let second = self.boot(runner, test, FAST_MIPS, &mut observer)?;
        Ok(if second.verdict.failure.is_none() { second } else { outcome })
    }
}

impl CKernel<'_> {
    fn boot(
        &self,
        runner: &Runner,
        test: &Test,
        mips: u32,
        observer: &mut Observer,
    ) -> Result<Outcome> {
        let (kernel, recipe) = (&self.binaries, self.listing.recipe(test)?);
        let (gdb, budget) = (observer.gdb.take(), test.expectation.boot.budget);
        let debugging = gdb.is_some();
        let machine = Machine {
            medium: Medium::Disk(make_disk(kernel, recipe)?),
            memory_mib: recipe.memory_mib,
            mips,
            timeout: (!debugging).then_some(runner.timeout),
            budget: (!debugging).then_some(budget + BOOT_ALLOWANCE),
            gdb,
            recording: None,
        };
        let mut run = runner.emulator.boot(machine, kernel.scratch.path(), observer.on_line)?;
        let ticks = Transcript::new(&run.log, LogStyle::Plain).ticks().unwrap_or(0);
        let diagnosis = match &run.ending {
            Ending::OverBudget(snapshot) => inspect::diagnose(snapshot, &kernel.elf, budget)?,
            // The clock is read only now and then, so whether a late guest gets to finish is luck.
            _ if ticks > u64::from(budget) * 100 && !debugging => {
                format!("TIMEOUT after {budget} seconds of guest time: the test ended too late\n")
            }
            _ => String::new(),
        };
        diagnosis.lines().for_each(&mut *observer.on_line);
        run.log += &diagnosis;
        let log = runner.conclude(run, observer.on_line);
        let verdict = checker::judge(test, recipe, &log, runner.timeout)?;
        Ok(Outcome { log, verdict })
    }
}

fn make_disk(kernel: &Binaries, test: &Recipe) -> Result<Vec<u8>> {
    let words: Vec<u8> = test.arguments.iter().flat_map(|word| word.bytes().chain([0])).collect();
    if words.len() > ARGUMENTS_SIZE {
        bail!(
            "`{}` is over the loader's limit of {ARGUMENTS_SIZE} bytes",
            test.arguments.join(" ")
        );
    }
    let mut sector = kernel.loader.clone();
    let end = if kernel.is_partitioned { PARTITION_TABLE } else { SIGNATURE };
    let mut tail = [&(test.arguments.len() as u32).to_le_bytes()[..], &words].concat();
    tail.resize(4 + ARGUMENTS_SIZE, 0);
    if kernel.is_partitioned {
        // The loader goes by sector numbers, so the cylinder and head fields stay zero.
        tail.extend([BOOTABLE, 0, 0, 0, KERNEL_PARTITION, 0, 0, 0]);
        tail.extend([1, disk::sectors(&kernel.image)].map(u32::to_le_bytes).as_flattened());
        tail.extend([0; 48]);
    }
    tail.extend([0x55, 0xaa]);
    sector.splice(end - ARGUMENTS_SIZE - 4.., tail);
    Ok(disk::join(&[&sector, &kernel.image]))
}
