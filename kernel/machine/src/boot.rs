//! From the loader to the tests' `main`, and from there to power-off.

#[cfg(target_os = "none")]
core::arch::global_asm!(
    include_str!("boot/multiboot.s"),
    include_str!("boot/boot_sector.s"),
    stack_top = const memory::stack(0).end,
    kernel_base = const memory::KERNEL_BASE,
    attachments = const memory::physical(memory::ATTACHMENTS.start),
    directory = sym memory::KERNEL_DIRECTORY,
    start = sym start,
    options(att_syntax),
);

mod options;

use core::ffi::{CStr, c_char};
use core::sync::atomic::Ordering::Relaxed;

use crate::clock::{self, Handler};
use crate::console;
use crate::exam::examiner::Examiner;
use crate::exam::{trace, watchdog};
use crate::hardware::devices::{pic, rtc, uart};
use crate::hardware::{attachments, cpu, memory};
use crate::interrupts::{self, InterruptsOff};
use crate::runtime::{descriptors, heap};
use crate::runtime::{shutdown, slots};
use crate::user::frame;
use options::Options;

/// Names the image's `fn(Boot) -> !`. A second use anywhere in the image fails to link.
#[macro_export]
macro_rules! entry {
    ($main:expr) => {
        #[unsafe(export_name = "adzuki_image_main")]
        fn image_main(boot: $crate::Boot) -> ! {
            let main: fn($crate::Boot) -> ! = $main;
            main(boot)
        }
    };
}

/// The freshly booted machine, with interrupts off. There is one, and it goes to the tests before
/// any kernel code runs.
pub struct Boot(Options);

impl Boot {
    /// Whether the command line asks for the advanced scheduler.
    pub fn mlfqs(&self) -> bool {
        self.0.mlfqs
    }

    /// The test that the command line names.
    pub fn test(&self) -> Option<&'static str> {
        self.0.test
    }

    /// The word after the test's name, or nothing.
    pub fn input(&self) -> &'static str {
        self.0.input
    }

    /// All that follows `run`: a program's name, and its arguments.
    pub fn command(&self) -> &'static str {
        self.0.command
    }

    /// Whether the command line asks for an empty file system.
    pub fn format(&self) -> bool {
        self.0.format
    }

    /// The seed that the command line gives.
    pub fn seed(&self) -> Option<u64> {
        self.0.seed
    }

    /// The tests' powers.
    pub fn examiner(&self) -> Examiner {
        Examiner(())
    }

    /// Calls `on_tick` on every timer interrupt from now on, runs `main`, and shuts down.
    pub fn run(self, on_tick: Handler, main: impl FnOnce() + 'static) -> ! {
        interrupts::without(|off| clock::start(off, on_tick, self.0.seed));
        // SAFETY: this function never returns, so no token of a caller's is used again, and
        // `main` is `'static`, so it has captured none.
        unsafe { cpu::enable_interrupts() };
        console::line(format_args!("Boot complete."));
        main();
        cpu::disable_interrupts();
        if self.0.power_off {
            shutdown::power_off();
        }
        watchdog::stop();
        loop {
            cpu::halt();
        }
    }
}

/// The start of the record that a Multiboot loader passes.
#[repr(C)]
struct LoaderInfo {
    flags: u32,
    lower_kib: usize,
    upper_kib: usize,
    boot_device: u32,
    /// A physical address.
    command_line: usize,
}

unsafe extern "Rust" {
    safe fn adzuki_image_main(boot: Boot) -> !;
}

unsafe extern "C" {
    static __posted_command_line: c_char;
}

/// A loader's line of just `@` means that the real one has been put straight into memory. The grader
/// can then start every test from one snapshot of the machine.
fn command_line(info: &LoaderInfo) -> &'static str {
    let read = |start: usize| {
        // SAFETY: the loaders and the grader pass terminated strings, in memory that nothing here reuses.
        let text = unsafe { CStr::from_ptr((memory::KERNEL_BASE + start) as *const c_char) };
        text.to_str().unwrap_or("")
    };
    // The first word is the image's file name.
    match read(info.command_line).split_once(' ') {
        Some((_, "@")) => read((&raw const __posted_command_line).addr()),
        Some((_, rest)) => rest,
        None => "",
    }
}

extern "C" fn start(info: &LoaderInfo) -> ! {
    // SAFETY: the loader leaves interrupts off, and they stay off in this function.
    let off = unsafe { InterruptsOff::assume() };
    uart::init();
    pic::init();
    slots::claim(&off, "main");

    let command_line = command_line(info);
    let options = Options::parse(command_line);
    let shown = command_line.strip_suffix(options.input).unwrap_or(command_line).trim_end();
    let kib = 1024 + info.upper_kib;
    console::line(format_args!("Kernel command line: {shown}"));
    console::line(format_args!("Pintos booting with {},{:03} kB RAM...", kib / 1000, kib % 1000));
    // A BIOS keeps a little of the last megabyte for tables that the kernel does not need.
    assert!((kib + 1024) * 1024 > memory::RAM, "the machine needs 16 MiB of RAM");

    // SAFETY: each runs once, and the interrupt table is loaded before the watchdog is wired.
    unsafe {
        descriptors::load();
        rtc::start();
        memory::protect();
        heap::init(&off);
    }
    if memory::KERNEL_BASE + kib * 1024 > memory::ATTACHMENTS.start {
        // SAFETY: the grader gives a machine this much memory only in order to attach things.
        unsafe { attachments::accept() };
        frame::init(&off, options.user_frames);
    }
    if options.trace {
        trace::start();
    }
    shutdown::SHOULD_SAVE_DISK.store(options.save, Relaxed);
    console::IS_INTERACTIVE.store(options.interactive, Relaxed);
    watchdog::start(options.budget_seconds);
    adzuki_image_main(Boot(options))
}
