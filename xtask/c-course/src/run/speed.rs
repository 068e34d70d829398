//! How fast a boot's processor is, and how long the boot may last.

use course::Boot;

/// The speed that Pintos runs Bochs at.
const BOCHS_MIPS: u32 = 1;
/// Near enough to QEMU's own speed. It comes to 125.
const QEMU_MIPS: u32 = 128;
/// For a tree that the hooks do not fit, since it must spin at the same speed.
const UNPACED_MIPS: u32 = 8;
/// The interpreter makes its own ticks, so this only sets its watchdog.
const PROGRAMS_MIPS: u32 = 16;
/// Guest seconds for the BIOS and the loader, which the kernel's own tick count leaves out.
pub const BOOT_ALLOWANCE: u32 = 15;
/// A timeout is for the host, which does at least this many slow guest seconds in one of its own.
const SLOW_SECONDS_IN_ONE: u32 = 20;

#[derive(Clone, Copy)]
pub struct Speed {
    /// Whether the clock's hook decides how long each tick is.
    pub is_paced: bool,
    /// At 1 MIPS many right kernels are within a few instructions of failing, and QEMU at that speed
    /// puts the ticks elsewhere than Bochs does. So it usually runs faster.
    pub is_bochs_speed: bool,
    pub has_programs: bool,
    /// A machine that a person types at keeps real time.
    pub is_interactive: bool,
}

impl Speed {
    pub fn mips(self) -> u32 {
        match (self.is_paced, self.is_bochs_speed) {
            _ if self.has_programs => PROGRAMS_MIPS,
            _ if self.is_interactive => QEMU_MIPS,
            (true, _) => QEMU_MIPS,
            (false, false) => UNPACED_MIPS,
            (false, true) => BOCHS_MIPS,
        }
    }

    /// In guest seconds. Thread tests wait for ticks, but programs need instructions.
    pub fn budget(self, boot: &Boot) -> u32 {
        let is_slow_for_programs = !self.is_paced && !self.is_interactive && boot.has_disks();
        boot.budget * if is_slow_for_programs { SLOW_SECONDS_IN_ONE } else { 1 }
    }

    /// When the emulator steps in. A paced guest ends its own hangs, and its handlers' time is on top of its budget.
    pub fn emulators_budget(self, boot: &Boot) -> u32 {
        let allowance = if self.is_interactive { 0 } else { BOOT_ALLOWANCE };
        self.budget(boot) * if self.is_paced { 2 } else { 1 } + allowance
    }
}
