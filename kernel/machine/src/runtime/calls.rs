//! The system calls as a reader would write them, for traces and diagnoses.

use core::fmt;

/// Each call's name, by its number, and its arguments: `n` for a number, `p` for a pointer and `s` for a string.
const SIGNATURES: [(&str, &str); 20] = [
    ("halt", ""),
    ("exit", "n"),
    ("exec", "s"),
    ("wait", "n"),
    ("create", "sn"),
    ("remove", "s"),
    ("open", "s"),
    ("filesize", "n"),
    ("read", "npn"),
    ("write", "npn"),
    ("seek", "nn"),
    ("tell", "n"),
    ("close", "n"),
    ("mmap", "np"),
    ("munmap", "n"),
    ("chdir", "s"),
    ("mkdir", "s"),
    ("readdir", "np"),
    ("isdir", "n"),
    ("inumber", "n"),
];

pub(crate) const EXIT: usize = 1;
pub(crate) const EXEC: usize = 2;
pub(crate) const WRITE: usize = 9;

/// The words at a program's stack pointer: a call's number, and room for its arguments.
/// One that is not in memory is `None`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Call(pub(crate) [Option<usize>; 4]);

impl Call {
    pub(crate) fn has_result(self) -> bool {
        !matches!(self.signature(), Some(("halt" | "exit" | "seek" | "close" | "munmap", _)))
    }

    /// `write_string` is given the address of each string.
    pub(crate) fn write(
        self,
        out: &mut fmt::Formatter,
        write_string: impl Fn(&mut fmt::Formatter, usize) -> fmt::Result,
    ) -> fmt::Result {
        let Some((name, kinds)) = self.signature() else {
            return match self.0[0] {
                Some(number) => write!(out, "system call number {number}"),
                None => out.write_str("a system call whose number is not in memory"),
            };
        };
        write!(out, "{name}(")?;
        for (index, (kind, word)) in kinds.chars().zip(&self.0[1..]).enumerate() {
            out.write_str(if index == 0 { "" } else { ", " })?;
            match (kind, *word) {
                (_, None) => out.write_str("?")?,
                ('n', Some(word)) => write!(out, "{}", word as i32)?,
                ('s', Some(word)) => write_string(out, word)?,
                (_, Some(word)) => write!(out, "{word:#x}")?,
            }
        }
        out.write_str(")")
    }

    fn signature(self) -> Option<(&'static str, &'static str)> {
        SIGNATURES.get(self.0[0]?).copied()
    }
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write(out, |out, address| write!(out, "{address:#x}"))
    }
}
