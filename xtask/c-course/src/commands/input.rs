//! What the grader's own input has for a kernel.

use std::io::{self, IsTerminal, Read};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, fstat};

/// Long enough for `echo` to end.
const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };

/// As when it is `/dev/null`.
pub fn is_empty() -> bool {
    kind().is_none_or(FileType::is_char_device) && !io::stdin().is_terminal()
}

/// All of a file, or of a pipe whose writer has ended, if that is at most `limit` bytes. Otherwise nothing is read.
pub fn all_if_short(limit: usize) -> Option<String> {
    let input = io::stdin();
    // With no events asked for, only the end of the pipe is reported.
    let has_ended =
        || poll(&mut [PollFd::new(&input, PollFlags::empty())], Some(&PATIENCE)) == Ok(1);
    let is_complete = kind()?.is_file() || kind()?.is_fifo() && has_ended();
    let mut bytes = Vec::new();
    if !is_complete || rustix::io::ioctl_fionread(&input).ok()? > limit as u64 {
        return None;
    }
    input.lock().read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

fn kind() -> Option<FileType> {
    Some(FileType::from_raw_mode(fstat(io::stdin()).ok()?.st_mode))
}
