//! Printing to the console.

use core::fmt::{self, Write};

use crate::call::{STDOUT, write};

/// Prints with one `write` for each 256 bytes, so short lines of different programs do not mix.
#[macro_export]
macro_rules! print {
    ($($text:tt)*) => {
        $crate::print::print(::core::format_args!($($text)*))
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

/// What [`print!`] calls.
pub fn print(text: fmt::Arguments) {
    let mut console = Console { bytes: [0; 256], length: 0 };
    let _ = console.write_fmt(text);
    console.flush();
}

struct Console {
    bytes: [u8; 256],
    length: usize,
}

impl Console {
    fn flush(&mut self) {
        write(STDOUT, &self.bytes[..self.length]);
        self.length = 0;
    }
}

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            if self.length == self.bytes.len() {
                self.flush();
            }
            self.bytes[self.length] = byte;
            self.length += 1;
        }
        Ok(())
    }
}
