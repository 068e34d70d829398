//! Being told to stop, by a signal or a closed pipe.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Once};

use anyhow::{Result, bail};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

static STOP_SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Until there is a child to clean up, signals keep their ordinary effect.
pub(super) fn catch_signals() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| {
        let hang_up = (!hang_ups_are_ignored()).then_some(SIGHUP);
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
            signal_hook::flag::register_usize(signal, STOP_SIGNAL.clone(), signal as usize)
                .expect("these signals can be caught");
        }
    });
}

/// As under `nohup`. A child inherits that, so a shell that hangs up on itself shows it.
fn hang_ups_are_ignored() -> bool {
    Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status().is_ok_and(|end| end.success())
}

pub fn request_stop(signal: i32) {
    STOP_SIGNAL.store(signal as usize, SeqCst);
}

/// The signal that has told the grader to stop, if any.
pub fn stop_signal() -> Option<i32> {
    Some(STOP_SIGNAL.load(SeqCst) as i32).filter(|&signal| signal != 0)
}

pub fn check_for_stop() -> Result<()> {
    match stop_signal() {
        Some(_) => bail!("interrupted"),
        None => Ok(()),
    }
}
