//! Single processor instructions.

#[cfg(target_os = "none")]
pub(crate) use core::arch::asm;

/// Lets the crate type-check on any host, where it is never run.
#[cfg(not(target_os = "none"))]
macro_rules! host_asm {
    ($($instructions:tt)*) => {
        $crate::hardware::cpu::wrong_machine()
    };
}
#[cfg(not(target_os = "none"))]
pub(crate) use host_asm as asm;

#[cfg(not(target_os = "none"))]
pub(crate) fn wrong_machine() -> ! {
    panic!("the kernel runs only on an emulated i386: use `cargo xtask run`")
}

pub(crate) const PAGE_FAULT: u32 = 14;

pub(crate) const SYSTEM_CALL: u32 = 0x30;

/// Vectors that only [`raise`] uses: a tick, and the two edges of a stretch with interrupts off.
pub(crate) const TICK: u32 = 49;
pub(crate) const GOING_OFF: u32 = 50;
pub(crate) const BACK_ON: u32 = 51;

pub(crate) const INTERRUPT_FLAG: usize = 1 << 9;

/// # Safety
/// Reading the port must not make its device touch memory.
#[inline]
pub(crate) unsafe fn read_port(port: u16) -> u8 {
    let value: u8;
    // SAFETY: the caller vouches for the port.
    unsafe { asm!("in al, dx", out("al") value, in("dx") port, options(nostack)) };
    value
}

/// # Safety
/// The write must not make the port's device touch memory.
#[inline]
pub(crate) unsafe fn write_port(port: u16, value: u8) {
    // SAFETY: the caller vouches for the port.
    unsafe { asm!("out dx, al", in("dx") port, in("al") value, options(nostack)) };
}

/// Writes four bytes at a time.
///
/// # Safety
/// As for [`write_port`].
pub(crate) unsafe fn write_port_words(port: u16, bytes: &[u8]) {
    // SAFETY: this only reads the slice, and puts ESI back. The caller vouches for the port.
    unsafe {
        asm!(
            "xchg esi, eax", "rep outsd", "mov esi, eax",
            in("dx") port, inout("eax") bytes.as_ptr() => _, inout("ecx") bytes.len() / 4 => _,
            options(nostack),
        )
    };
}

#[inline]
pub(crate) fn interrupts_enabled() -> bool {
    let flags: usize;
    // SAFETY: only reads the flags, and leaves the stack as it was.
    unsafe { asm!("pushfd", "pop {}", out(reg) flags, options(preserves_flags)) };
    flags & INTERRUPT_FLAG != 0
}

#[inline]
pub(crate) fn disable_interrupts() {
    // SAFETY: masking interrupts breaks no invariant. Without `nomem` this is a compiler barrier.
    unsafe { asm!("cli", options(nostack)) };
}

/// # Safety
/// The running thread must hold no `InterruptsOff` token.
#[inline]
pub(crate) unsafe fn enable_interrupts() {
    // SAFETY: the caller promises that nothing relies on interrupts being off.
    unsafe { asm!("sti", options(nostack)) };
}

/// Halts until an interrupt has been handled, and returns with interrupts off.
pub(crate) fn await_interrupt() {
    // SAFETY: tokens are next used after the `cli`. An `IrqCell` borrowed across the halt stays
    // marked as borrowed, so a handler that wants it panics. `sti` delays interrupts for one
    // instruction, so none can slip in before the `hlt`.
    unsafe { asm!("sti", "hlt", "cli", options(nostack)) };
}

/// Takes an interrupt now, even if interrupts are off.
///
/// # Safety
/// It must be sound for the timer's handler to run here.
#[inline(always)]
pub(crate) unsafe fn raise<const VECTOR: u32>() {
    // SAFETY: the caller vouches for the handler, and the trap's entry saves every register.
    unsafe { asm!("int {}", const VECTOR) };
}

/// The low half of the time-stamp counter. Both emulators advance it by the instruction.
#[inline(always)]
pub(crate) fn time_stamp() -> u32 {
    let low: u32;
    // SAFETY: reading the counter has no effect.
    unsafe { asm!("rdtsc", out("eax") low, out("edx") _, options(nostack)) };
    low
}

/// Halts until an interrupt arrives. With interrupts off, only the watchdog's does.
pub(crate) fn halt() {
    // SAFETY: waiting changes no state.
    unsafe { asm!("hlt", options(nostack)) };
}

/// Spends 64 instructions that cost an emulator next to nothing.
#[inline(always)]
pub(crate) fn spin() {
    // SAFETY: `nop` does nothing.
    unsafe { asm!(".rept 64", "nop", ".endr", options(nostack, preserves_flags)) };
}

/// The address that the last page fault tried to reach.
pub(crate) fn fault_address() -> usize {
    let address: usize;
    // SAFETY: reading CR2 has no effect.
    unsafe { asm!("mov {}, cr2", out(reg) address, options(nomem, nostack)) };
    address
}

/// The physical address of the page directory that is in use.
pub(crate) fn page_directory() -> usize {
    let directory: usize;
    // SAFETY: reading CR3 has no effect.
    unsafe { asm!("mov {}, cr3", out(reg) directory, options(nomem, nostack)) };
    directory
}

/// This also empties the processor's cache of translations.
///
/// # Safety
/// The directory must map the kernel's half as the kernel's own does, for as long as it is in use.
pub(crate) unsafe fn set_page_directory(directory: usize) {
    // SAFETY: the caller vouches for the directory.
    unsafe { asm!("mov cr3, {}", in(reg) directory, options(nostack)) };
}

/// Drops one page from the processor's cache of translations.
pub(crate) fn forget_translation(address: usize) {
    // SAFETY: the processor only reads the tables again.
    unsafe { asm!("invlpg [{}]", in(reg) address, options(nostack)) };
}

#[inline(always)]
pub(crate) fn frame_pointer() -> usize {
    let frame: usize;
    // SAFETY: reading EBP has no effect.
    unsafe { asm!("mov {}, ebp", out(reg) frame, options(nomem, nostack)) };
    frame
}
