//! Being told to stop, by a signal or a closed pipe.

use std::process::Command;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Once};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

static STOP_SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// Kept apart, since Ctrl-C may be meant for a child.
static INTERRUPT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static CHILD_HAS_TERMINAL: AtomicBool = AtomicBool::new(false);

/// Until there is a child to clean up, signals keep their ordinary effect.
pub fn catch_signals() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        let hang_up = (!hang_ups_are_ignored()).then_some(SIGHUP);
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
            let flag = if signal == SIGINT { &INTERRUPT } else { &STOP_SIGNAL };
            signal_hook::flag::register_usize(signal, Arc::clone(flag), signal as usize)
                .expect("these signals can be caught");
        }
    });
}

/// As under `nohup`. A child inherits that, so a shell that hangs up on itself shows it.
fn hang_ups_are_ignored() -> bool {
    Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status().is_ok_and(|end| end.success())
}

/// Ctrl-C does not stop the grader while `child` runs.
pub fn leaving_interrupts_to<T>(child: impl FnOnce() -> T) -> T {
    CHILD_HAS_TERMINAL.store(true, SeqCst);
    let result = child();
    INTERRUPT.store(0, SeqCst);
    CHILD_HAS_TERMINAL.store(false, SeqCst);
    result
}

pub fn request_stop(signal: i32) {
    STOP_SIGNAL.store(signal as usize, SeqCst);
}

/// The signal that has told the grader to stop, if any.
pub fn stop_signal() -> Option<i32> {
    let interrupt = if CHILD_HAS_TERMINAL.load(SeqCst) { 0 } else { INTERRUPT.load(SeqCst) };
    [STOP_SIGNAL.load(SeqCst), interrupt]
        .into_iter()
        .find(|&signal| signal != 0)
        .map(|signal| signal as i32)
}

pub fn check_for_stop() -> Result<()> {
    match stop_signal() {
        Some(_) => bail!("interrupted"),
        None => Ok(()),
    }
}
