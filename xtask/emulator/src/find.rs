//! Finds an emulator, and the settings that make it work.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use regex::regex;

use setup::programs::{ask, ask_for_help};
use terminal::{detail, stop};

use crate::boot::{Emulator, Trust};
use crate::machine::{Machine, Medium};
use crate::run::{Ending, Run};
use crate::simulator::Simulator;
use crate::{bochs, disk, qemu};

/// Seconds in which any BIOS reaches the boot sector: of the host's processor, and of the guest's.
const TRIAL_TIMEOUT: u32 = 5;
const TRIAL_BUDGET: u32 = 20;

impl Emulator {
    /// It may try the emulator out, under `scratch`.
    pub fn find(simulator: Simulator, scratch: &Path, trust: Trust) -> Result<Self> {
        let name = simulator.program();
        let program = which::which(name).with_context(|| format!("cannot find {name}"))?;
        stop::catch_signals();
        let about = match simulator {
            Simulator::Qemu => ask(&program, &["--version"]),
            Simulator::Bochs => ask_for_help(&program),
        };
        stop::check_for_stop()?;
        let about = about.unwrap_or_default();
        let version = regex!(r"(QEMU emulator version|Bochs x86 Emulator) \S+").find(&about);
        let version = version.map_or(name, |found| found.as_str()).to_owned();
        detail!("Booting with {}: the first {name} on PATH ({version}).", program.display());
        let emulator = Self { simulator, version, program, bochs: bochs::Setup::default(), trust };
        match simulator {
            Simulator::Qemu => qemu::require_version(&emulator.program, &about).map(|()| emulator),
            Simulator::Bochs => emulator.with_bochs_setup(&about, scratch),
        }
    }

    /// Tries one setup after another, until a boot sector runs.
    fn with_bochs_setup(self, help: &str, scratch: &Path) -> Result<Self> {
        let (mut emulator, mut refused, mut complaint) = (self, Vec::<&str>::new(), None);
        for setup in bochs::setups(help) {
            if refused.iter().any(|choice| setup.has(choice)) {
                continue;
            }
            detail!("Trying Bochs with: {}", setup.describe());
            emulator.bochs = setup;
            let machine =
                Machine::new(Medium::Disks(disk::alone(disk::that_powers_off())), TRIAL_TIMEOUT);
            match emulator.boot(
                Machine { budget: Some(TRIAL_BUDGET), ..machine },
                scratch,
                &mut |_| {},
            ) {
                Ok(Run { ending: Ending::PoweredOff, .. }) => return Ok(emulator),
                Ok(_) => refused.push(emulator.bochs.bios()),
                Err(error) => {
                    stop::check_for_stop()?;
                    refused.extend(emulator.bochs.refused(&format!("{error:#}")));
                    complaint = Some(error);
                }
            }
        }
        let complaint =
            complaint.unwrap_or_else(|| anyhow!("its BIOS never reaches the boot sector"));
        Err(complaint.context("Bochs does not start with any settings that were tried"))
    }
}
