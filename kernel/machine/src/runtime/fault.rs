//! Reports a fatal fault and powers off.
//!
//! A report opens with `Kernel PANIC` or `TIMEOUT`, which fails the test, before any text or code
//! of the kernel's gets a turn.

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::console::{self, Channel};
use crate::hardware::{cpu, memory};
use crate::interrupts::masking;
use crate::irq_cell::IrqCell;
use crate::runtime::backtrace::CallStack;
use crate::runtime::heap::LAST_REFUSAL;
use crate::runtime::slots::{self, ThreadId};
use crate::runtime::{activity, shutdown};

const MESSAGE_LIMIT: usize = 2000;

static INSTEAD_OF_PANIC: IrqCell<Option<fn() -> !>> = IrqCell::new(None);

pub(crate) fn forgive_panic(ending: Option<fn() -> !>) {
    masking::without(|off| *INSTEAD_OF_PANIC.borrow_mut(off) = ending);
}

#[cfg_attr(target_os = "none", panic_handler)]
fn panic(info: &core::panic::PanicInfo) -> ! {
    cpu::disable_interrupts();
    let place = info.location().unwrap_or(core::panic::Location::caller());
    // `try_reserve` returns an error when the heap refuses. Everything else panics in this file.
    if place.file().ends_with("alloc/src/alloc.rs")
        && let Some((wanted, free)) = masking::without(|off| *LAST_REFUSAL.borrow_mut(off))
    {
        out_of_memory(wanted, free);
    }
    if let Some(ending) = masking::without(|off| INSTEAD_OF_PANIC.borrow_mut(off).take()) {
        ending();
    }
    let message = Excerpt(info.message());
    stop(format_args!(" at {}: {message}", Excerpt(place)), CallStack::here())
}

pub(crate) fn exception(vector: u32, stack: CallStack) -> ! {
    if vector == cpu::PAGE_FAULT {
        let address = cpu::fault_address();
        stop(format_args!(": CPU exception {vector}: page fault at {address:#x}"), stack)
    }
    stop(format_args!(": CPU exception {vector}: {}", activity::exception_name(vector)), stack)
}

pub(crate) fn stack_overflow(stack: CallStack) -> ! {
    let (thread, size) = (slots::current(), memory::STACK_SIZE / 1024);
    stop(format_args!(": stack overflow: thread \"{thread}\" outgrew its {size} KiB stack"), stack)
}

#[inline(never)]
fn out_of_memory(wanted: usize, free: usize) -> ! {
    let reason = format_args!(": out of memory: {wanted} bytes wanted, {free} left in the heap");
    stop(reason, CallStack::here())
}

#[inline(never)]
pub(crate) fn blocked_in_handler() -> ! {
    let reason = format_args!(
        ": blocking inside an interrupt handler: a handler must not sleep, wait or yield; \
         it can ask for a switch with `interrupts::on_return`"
    );
    stop(reason, CallStack::here())
}

pub(crate) fn timeout(seconds: u32, diagnosis: fmt::Arguments, stack: CallStack) -> ! {
    begin_report();
    console::line(format_args!("TIMEOUT after {seconds} seconds of guest time: {diagnosis}"));
    show_running_thread(stack);
    for (thread, slot) in slots::living().filter(|&(thread, _)| thread != slots::current()) {
        let stack = CallStack::from_frame(slot.saved_frame());
        if slot.has_run() {
            show_thread(thread, "is suspended", stack);
        } else {
            console::line(format_args!("Thread \"{thread}\" has not run yet."));
        }
    }
    shutdown::power_off()
}

fn stop(reason: fmt::Arguments, stack: CallStack) -> ! {
    begin_report();
    console::line(format_args!("Kernel PANIC{reason}"));
    show_running_thread(stack);
    shutdown::power_off()
}

fn begin_report() {
    static REPORTING: AtomicBool = AtomicBool::new(false);
    cpu::disable_interrupts();
    if REPORTING.swap(true, Relaxed) {
        console::print(Channel::Graded, format_args!("\nKernel PANIC while reporting a fault.\n"));
        shutdown::power_off();
    }
}

fn show_running_thread(stack: CallStack) {
    show_thread(slots::current(), "was running", stack);
}

fn show_thread(thread: ThreadId, state: &str, stack: CallStack) {
    let Some(activity) = activity::of(thread) else {
        return console::line(format_args!("Thread \"{thread}\" {state}. {stack}"));
    };
    let frames = activity.stack();
    console::line(format_args!(
        "Thread \"{thread}\" {state}, with its program {activity}. {stack}{frames}"
    ));
}

/// Shows the start of a text, with later lines indented so that none reads as the machine's own.
struct Excerpt<T>(T);

impl<T: fmt::Display> fmt::Display for Excerpt<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        struct Limited<'a, 'b>(&'a mut fmt::Formatter<'b>, usize);

        impl Write for Limited<'_, '_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars().try_for_each(|character| {
                    self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                    match character {
                        '\n' => self.0.write_str("\n  | "),
                        _ => self.0.write_char(character),
                    }
                })
            }
        }

        write!(Limited(out, MESSAGE_LIMIT), "{}", self.0).or_else(|_| out.write_str("..."))
    }
}
