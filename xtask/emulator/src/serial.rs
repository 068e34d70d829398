//! Follows the file that an emulator writes the serial line to.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::Result;
use fs_err::File;

use host::files::MIB;

use crate::run::Ending;

pub const LIMIT_MIB: u64 = 4;

pub type LineTest<'a> = &'a mut dyn FnMut(&str) -> bool;

pub(super) struct Serial<'a> {
    /// Reads no further than the limit, so a flooded log is the same every time.
    file: std::io::Take<File>,
    unfinished: Vec<u8>,
    shutting_down: bool,
    is_last_line: Option<LineTest<'a>>,
    pub log: String,
}

impl<'a> Serial<'a> {
    pub fn create(path: &Path, is_last_line: Option<LineTest<'a>>) -> Result<Self> {
        File::create(path)?;
        Self::resume(path, is_last_line)
    }

    /// Follows a file from its present end.
    pub fn resume(path: &Path, is_last_line: Option<LineTest<'a>>) -> Result<Self> {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::End(0))?;
        Ok(Self {
            file: file.take(LIMIT_MIB * MIB),
            unfinished: Vec::new(),
            shutting_down: false,
            is_last_line,
            log: String::new(),
        })
    }

    /// Takes in what has arrived, and says if that ends the run. The power-off line is enough: old
    /// kernels use a power-off port that today's emulators lack.
    pub fn read(&mut self, is_last: bool, on_line: &mut dyn FnMut(&str)) -> Result<Option<Ending>> {
        self.file.read_to_end(&mut self.unfinished)?;
        let is_full = self.file.limit() == 0;
        let end = match is_last || is_full {
            true => self.unfinished.len(),
            false => {
                self.unfinished.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)
            }
        };
        let arrived: Vec<u8> = self.unfinished.drain(..end).collect();
        for line in String::from_utf8_lossy(&arrived).lines() {
            self.log.extend([line, "\n"]);
            on_line(line);
            self.shutting_down |= line.starts_with("Timer: ") && line.ends_with(" ticks");
            if self.shutting_down && line.starts_with("Powering off") {
                return Ok(Some(Ending::PoweredOff));
            }
            if self.is_last_line.as_mut().is_some_and(|is_last| is_last(line)) {
                return Ok(Some(Ending::Stopped));
            }
        }
        Ok(is_full.then_some(Ending::Flood))
    }
}
