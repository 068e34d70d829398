//! What is left when a machine has stopped.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use anyhow::{Context, Result};
use regex::regex;

use host::files::{self, MIB};
use host::scratch::Scratch;

use crate::disk;

/// The file in a boot's folder that holds the guest's memory.
pub(super) const MEMORY_FILE: &str = "memory";
pub(super) const EXCEPTIONS_FILE: &str = "exceptions";

pub struct Run {
    pub log: String,
    pub ending: Ending,
    pub(super) folder: Arc<Scratch>,
    pub(super) memory_mib: u32,
    /// The guest's memory, if it is in no file of that folder. It stays as it is until this thread's next boot.
    pub(super) memory: Option<Arc<File>>,
    /// Where the disks start, if they are in memory.
    pub(super) disk_starts: Option<[u64; 5]>,
}

pub enum Ending {
    PoweredOff,
    TripleFault,
    Flood,
    HostTimeout,
    /// At the line that [`super::Machine::is_last_line`] chose.
    Stopped,
    OverBudget(Registers),
    /// The word at [`super::Machine::heartbeat`] has stopped changing.
    NoHeartbeat(Registers),
}

#[derive(Clone, Copy)]
pub struct Registers {
    pub instruction: u64,
    pub stack_pointer: u64,
    pub frame_pointer: u64,
}

impl Run {
    /// Empty unless the machine booted from disks under QEMU, or went over its budget under Bochs.
    pub fn first_memory(&self, most_mib: u32) -> Vec<u8> {
        self.memory_at(0, u64::from(self.memory_mib.min(most_mib)) * MIB)
    }

    /// Like [`Self::first_memory`], from a physical address.
    pub fn memory_at(&self, address: u64, length: u64) -> Vec<u8> {
        self.read_memory(address, length).unwrap_or_default()
    }

    pub fn read_memory(&self, address: u64, length: u64) -> Result<Vec<u8>> {
        let Some(memory) = &self.memory else {
            return files::read_part(&self.folder.path().join(MEMORY_FILE), address, length);
        };
        let mut bytes = vec![0; length as usize];
        memory.read_exact_at(&mut bytes, address).context("cannot read a temporary file")?;
        Ok(bytes)
    }

    /// The number of the processor's first exception and where it came, if the machine kept a record.
    pub fn first_exception(&self) -> Option<(u64, Registers)> {
        let record = files::read_start(&self.folder.path().join(EXCEPTIONS_FILE), MIB).ok()?;
        let record = String::from_utf8_lossy(&record);
        let first = regex!(r"(?s) v=(0\w) e=\w+ i=0 .*? pc=(\w+) SP=\w+:(\w+).*?[ER]BP=(\w+)")
            .captures(&record)?;
        let [vector, instruction, stack_pointer, frame_pointer] =
            first.extract().1.map(|digits| u64::from_str_radix(digits, 16).ok());
        Some((
            vector?,
            Registers {
                instruction: instruction?,
                stack_pointer: stack_pointer?,
                frame_pointer: frame_pointer?,
            },
        ))
    }

    pub fn read_disk(&self, index: usize, offset: u64, length: u64) -> Result<Vec<u8>> {
        match self.disk_starts {
            Some(starts) => self.read_memory(starts[index] + offset, length),
            None => {
                files::read_part(&self.folder.path().join(disk::file_name(index)), offset, length)
            }
        }
    }
}
