//! A machine whose disks lie in its own memory, above what the kernel is told of.
//!
//! Nothing in it waits for the host. Its BIOS and its disk controller are the guest's own code, and find
//! everything through a table in low memory.

use std::path::Path;

use anyhow::{Result, ensure};

use host::files::{self, MIB};

use crate::disk::{Disks, SECTOR};

/// These agree with c-course/hooks.
const TABLE_ADDRESS: u64 = 0x3000;
/// Where in the table the disks' starts and sizes are.
pub const TABLE_DISKS_OFFSET: usize = 8;
const TABLE_MAGIC: &[u8] = b"ADZK";
/// The ports of the serial lines that interrupt for the two IDE channels, with their IRQs.
pub(super) const DISK_INTERRUPT_PORTS: [(u16, u8); 2] = [(0x2f8, 14), (0x3e8, 15)];
const LIMIT_MIB: u64 = 3072;

pub struct Preloaded<'a> {
    pub bios: &'a Path,
    /// What is in memory at the start, each part at its physical address.
    pub parts: Vec<(u64, Vec<u8>)>,
    /// What the BIOS keeps back from the top of memory.
    pub reserved_bytes: u64,
    pub disks: Disks,
}

impl Preloaded<'_> {
    /// Where each disk starts, and lastly where they all end.
    pub(super) fn layout(&self, memory_mib: u32) -> [u64; 5] {
        let mut starts = [u64::from(memory_mib) * MIB; 5];
        for (index, disk) in self.disks.iter().enumerate() {
            let size = disk.as_ref().map_or(0, |disk| disk.size);
            starts[index + 1] = starts[index] + size.next_multiple_of(MIB);
        }
        starts
    }

    /// How much memory the machine needs, for the kernel and the disks together.
    pub(super) fn total_mib(&self, memory_mib: u32) -> u64 {
        self.layout(memory_mib)[4] / MIB
    }

    /// Writes the whole of memory, and returns its size.
    pub(super) fn save(&self, memory_mib: u32, path: &Path) -> Result<u64> {
        let total = self.total_mib(memory_mib);
        ensure!(
            total <= LIMIT_MIB,
            "memory and disks come to over {LIMIT_MIB} MiB; add `--real-disk`"
        );
        let table = self.table(memory_mib);
        files::write_sparse(path, total * MIB, self.contents(memory_mib, &table))?;
        Ok(total * MIB)
    }

    /// All that is not zeros, each part at its physical address.
    pub(super) fn contents<'a>(
        &'a self,
        memory_mib: u32,
        table: &'a [u8],
    ) -> impl Iterator<Item = (u64, &'a [u8])> {
        let own = self.parts.iter().map(|(address, bytes)| (*address, &bytes[..]));
        let disks = self.disks.iter().zip(self.layout(memory_mib));
        let disks = disks
            .flat_map(|(disk, start)| disk.iter().flat_map(move |disk| disk.parts_from(start)));
        own.chain(disks).chain([(TABLE_ADDRESS, table)])
    }

    pub(super) fn table(&self, memory_mib: u32) -> Vec<u8> {
        const USABLE: u32 = 1;
        const RESERVED: u32 = 2;
        let starts = self.layout(memory_mib);
        let top = starts[0] - self.reserved_bytes;
        let mut table = TABLE_MAGIC.to_vec();
        table.extend(((top / 1024) as u32).to_le_bytes());
        assert_eq!(table.len(), TABLE_DISKS_OFFSET);
        for (disk, start) in self.disks.iter().zip(starts) {
            let sectors = disk.as_ref().map_or(0, |disk| disk.size / SECTOR as u64);
            table.extend([start as u32, sectors as u32].map(u32::to_le_bytes).as_flattened());
        }
        // A PC's memory map, as `int 0x15` gives it.
        let ranges = [
            (0, 0x9_fc00, USABLE),
            (0x9_fc00, 0xa_0000, RESERVED),
            (0xf_0000, MIB, RESERVED),
            (MIB, top, USABLE),
            (top, starts[0], RESERVED),
        ];
        for (start, end, kind) in ranges {
            table.extend([start, end - start].map(u64::to_le_bytes).as_flattened());
            table.extend(kind.to_le_bytes());
        }
        table
    }
}
