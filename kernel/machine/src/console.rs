//! Printing to the serial line.
//!
//! Every line that kernel code prints starts with `[kernel] `. The grader shows those lines and
//! leaves them out of the verdict, so a debug print cannot fail a test or pass one. A user program's
//! output is [taken from its own memory](crate::user::UserContext::write_console).
//!
//! ```no_run
//! use machine::{clock, context, println};
//!
//! println!("{} runs at tick {}", context::current(), clock::ticks());
//! ```

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::Relaxed};

use crate::clock;
use crate::hardware::cpu;
use crate::hardware::devices::uart;
use crate::runtime::{activity, slots};

/// Prints for debugging. It works anywhere, even in a handler, and takes no time on the clock.
#[macro_export]
macro_rules! print {
    ($($text:tt)*) => {
        $crate::console::debug(::core::format_args!($($text)*))
    };
}

/// Like [`print!`], with a newline.
#[macro_export]
macro_rules! println {
    () => {
        $crate::print!("\n")
    };
    ($($text:tt)*) => {
        $crate::print!("{}\n", ::core::format_args!($($text)*))
    };
}

/// What [`print!`] calls. Debug output past 256 KiB in one boot is dropped.
pub fn debug(text: fmt::Arguments) {
    if Channel::Debug.is_full() {
        // The tick that ends a flood should fall here, and not where a frame is half made.
        return cpu::spin();
    }
    print(Channel::Debug, text);
}

/// Prints `NAME: exit(STATUS)`, which is the one graded line that a kernel writes.
/// In the shell, a status of 0 goes without saying.
pub fn report_exit(name: &str, status: i32) {
    let name = name.split(['\n', ' ']).next().unwrap_or(name);
    clock::paused(|_| {
        // The line may be for a child that has failed to load. If it is not, dropping the context reports the end.
        if !activity::of(slots::current()).is_some_and(|activity| activity.is_in_exec()) {
            report_unless_exited();
        }
        if status != 0 || !IS_INTERACTIVE.load(Relaxed) {
            line(format_args!("{name}: exit({status})"));
        }
    });
}

/// Says where the running thread's program is, if it is being ended without having called `exit`.
pub(crate) fn report_unless_exited() {
    if let Some(activity) = activity::finish().filter(|activity| !activity.has_called_exit()) {
        let (name, stack) = (activity.name(), activity.stack());
        print(
            Channel::Machine,
            format_args!("The program \"{name}\" was ended {activity}. Call stack:{stack}\n"),
        );
    }
}

/// Who is speaking. A line belongs to one channel, which its first characters name.
#[derive(Clone, Copy)]
pub(crate) enum Channel {
    Graded,
    Debug,
    Trace,
    /// What the machine has seen that may explain a failure.
    Machine,
}

pub(crate) fn print(channel: Channel, text: fmt::Arguments) {
    if !channel.is_full() {
        // An error here means that the channel filled up, which `write_str` has reported.
        let _ = clock::paused(|_| { channel }.write_fmt(text));
    }
}

/// Bytes beyond ASCII go as they are, since a character may be cut between two calls.
pub(crate) fn print_bytes(mut channel: Channel, bytes: impl Iterator<Item = u8>) {
    for byte in bytes.take_while(move |_| !channel.is_full()) {
        if byte.is_ascii() {
            let _ = channel.write_char(byte.into());
        } else {
            channel.open_line();
            channel.send(&[byte]);
        }
    }
}

/// Prints a whole graded line, even if one was left unfinished.
pub(crate) fn line(text: fmt::Arguments) {
    clock::paused(|_| {
        end_line();
        print(Channel::Graded, format_args!("{text}\n"));
    });
}

/// A person's terminal has then begun a new line by itself.
pub(crate) fn note_enter_key() {
    if IS_INTERACTIVE.load(Relaxed) {
        OPEN_LINE.store(NO_CHANNEL, Relaxed);
    }
}

pub(crate) fn bytes_sent() -> u32 {
    SENT.iter().fold(0, |sum, count| sum.wrapping_add(count.load(Relaxed)))
}

const NO_CHANNEL: u8 = u8::MAX;

/// Whether a person is reading the output, and not the grader.
pub(crate) static IS_INTERACTIVE: AtomicBool = AtomicBool::new(false);

static OPEN_LINE: AtomicU8 = AtomicU8::new(NO_CHANNEL);
static SENT: [AtomicU32; 4] = [const { AtomicU32::new(0) }; 4];

impl Channel {
    pub(crate) fn is_full(self) -> bool {
        SENT[self as usize].load(Relaxed) >= self.limit_in_kib() * 1024
            && !IS_INTERACTIVE.load(Relaxed)
    }

    pub(crate) fn limit_in_kib(self) -> u32 {
        match self {
            Self::Graded => 1024,
            Self::Debug | Self::Machine => 256,
            Self::Trace => 2048,
        }
    }

    fn marker(self) -> &'static str {
        match self {
            Self::Graded => "",
            Self::Debug => "[kernel] ",
            Self::Trace => "[trace] ",
            Self::Machine => "[machine] ",
        }
    }

    fn open_line(self) {
        if OPEN_LINE.load(Relaxed) != self as u8 {
            end_line();
            OPEN_LINE.store(self as u8, Relaxed);
            self.send(self.marker().as_bytes());
        }
    }

    fn put(self, character: char) {
        self.open_line();
        match character {
            '\n' => {
                self.send(b"\n");
                OPEN_LINE.store(NO_CHANNEL, Relaxed);
            }
            '\t' => self.send(b"\t"),
            // A carriage return or an escape sequence could hide the marker.
            _ if character.is_control() => self.send(b"?"),
            _ => self.send(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }

    fn send(self, bytes: &[u8]) {
        SENT[self as usize].fetch_add(bytes.len() as u32, Relaxed);
        bytes.iter().copied().for_each(uart::send);
    }
}

impl Write for Channel {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if self.is_full() {
                return Err(fmt::Error);
            }
            self.put(character);
            if self.is_full() {
                end_line();
                "output limit reached; the rest is dropped\n".chars().for_each(|c| self.put(c));
            }
        }
        Ok(())
    }
}

fn end_line() {
    if OPEN_LINE.swap(NO_CHANNEL, Relaxed) != NO_CHANNEL {
        uart::send(b'\n');
    }
}
