//! Printing to the serial line.
//!
//! Every line that kernel code prints starts with `[kernel] `. The grader shows those lines and
//! leaves them out of the verdict, so a debug print cannot fail a test or pass one.
//!
//! ```no_run
//! use machine::{clock, context, println};
//!
//! println!("{} runs at tick {}", context::current(), clock::ticks());
//! ```

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use crate::clock;
use crate::hardware::devices::uart;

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
    print(Channel::Debug, text);
}

/// Who is speaking. A line belongs to one channel, which its first characters name.
#[derive(Clone, Copy)]
pub(crate) enum Channel {
    Graded,
    Debug,
    Trace,
}

pub(crate) fn print(channel: Channel, text: fmt::Arguments) {
    if !channel.is_full() {
        // An error here means that the channel filled up, which `write_str` has reported.
        let _ = clock::paused(|_| { channel }.write_fmt(text));
    }
}

/// Prints a whole graded line, even if one was left unfinished.
pub(crate) fn line(text: fmt::Arguments) {
    clock::paused(|_| {
        end_line();
        print(Channel::Graded, format_args!("{text}\n"));
    });
}

pub(crate) fn bytes_sent() -> u32 {
    SENT.iter().map(|count| count.load(Relaxed)).sum()
}

const NO_CHANNEL: u8 = u8::MAX;

static OPEN_LINE: AtomicU8 = AtomicU8::new(NO_CHANNEL);
static SENT: [AtomicU32; 3] = [const { AtomicU32::new(0) }; 3];

impl Channel {
    pub(crate) fn is_full(self) -> bool {
        SENT[self as usize].load(Relaxed) >= self.limit_in_kib() * 1024
    }

    pub(crate) fn limit_in_kib(self) -> u32 {
        match self {
            Self::Graded => 1024,
            Self::Debug => 256,
            Self::Trace => 2048,
        }
    }

    fn marker(self) -> &'static str {
        match self {
            Self::Graded => "",
            Self::Debug => "[kernel] ",
            Self::Trace => "[trace] ",
        }
    }

    fn put(self, character: char) {
        if OPEN_LINE.load(Relaxed) != self as u8 {
            end_line();
            OPEN_LINE.store(self as u8, Relaxed);
            self.send(self.marker());
        }
        match character {
            '\n' => {
                self.send("\n");
                OPEN_LINE.store(NO_CHANNEL, Relaxed);
            }
            '\t' => self.send("\t"),
            // A carriage return or an escape sequence could hide the marker.
            _ if character.is_control() => self.send("?"),
            _ => self.send(character.encode_utf8(&mut [0; 4])),
        }
    }

    fn send(self, text: &str) {
        SENT[self as usize].fetch_add(text.len() as u32, Relaxed);
        text.bytes().for_each(uart::send);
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
