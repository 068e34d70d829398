//! Lays out the files and disks that a boot finds in memory.
//!
//! The format is that of kernel/machine/src/hardware/attachments.rs.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use fs_err as fs;

use course::{Boot, Role, Space};
use emulator::disk::{self, Disk};
use host::files::MIB;

pub(super) const ADDRESS: u64 = 20 * MIB;
const LIMIT: u64 = 200 * MIB;
const LIST_SIZE: u64 = 4096;

pub(super) struct Attached {
    pub memory: Disk,
    /// Where in it the file system's disk is.
    pub file_system: Range<u64>,
}

/// `contents_of` gives the bytes of a file that is to be put.
pub(super) fn for_boot(
    boot: &Boot,
    folder: &Path,
    contents_of: impl Fn(&str, &str) -> Result<Vec<u8>>,
) -> Result<Attached> {
    let (mut memory, mut list) = (Disk { size: LIST_SIZE, parts: Vec::new() }, String::new());
    let mut attach = |kind: &str, name: &str, bytes: Vec<u8>, room: u64| {
        let length = room.max(bytes.len() as u64);
        let start = memory.append(bytes, room);
        list += &format!("{start} {length} {kind} {name}\n");
        start..start + length
    };
    for put in &boot.puts {
        attach("file", &put.guest, contents_of(&put.host, &put.guest)?, 0);
    }
    attach("keys", "typed", boot.keys.clone().into_bytes(), 0);
    // Last, since Bochs need not load the zeros at the end.
    let mut attach_disk = |role, name| -> Result<_> {
        Ok(match boot.space(role) {
            Some(&Space::Zeros(size)) => attach("disk", name, Vec::new(), size),
            Some(Space::File(file) | Space::PartitionOf(file)) => {
                let mut bytes = fs::read(folder.join(file))?;
                let size = bytes.len() as u64;
                bytes.truncate(disk::used_length(&bytes));
                attach("disk", name, bytes, size)
            }
            None => 0..0,
        })
    };
    let file_system = attach_disk(Role::Filesys, "filesys")?;
    attach_disk(Role::Swap, "swap")?;
    ensure!(
        (list.len() as u64) < LIST_SIZE && memory.size <= LIMIT,
        "there are too many files to put on the disk; leave some out"
    );
    memory.parts.push((0, (list + "\0").into_bytes()));
    Ok(Attached { memory, file_system })
}

/// In steps, so that most boots can share one running emulator. A BIOS keeps some of the last MiB.
pub(super) fn memory_mib(attached: &Disk) -> u32 {
    ((ADDRESS + attached.size + MIB).next_multiple_of(4 * MIB) / MIB) as u32
}
