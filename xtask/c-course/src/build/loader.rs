//! The boot sector that a tree builds.

use std::path::Path;

use anyhow::{Result, ensure};
use fs_err as fs;

use emulator::disk::SECTOR;
use host::files;

/// How many bytes the loader reads at most, if the kernel that has been built is larger.
pub fn passed_limit(folder: &Path) -> Result<Option<usize>> {
    /// cmp $N, %ecx, which Stanford's loader does to the partition's count of sectors.
    const COMPARISON: [u8; 3] = [0x66, 0x81, 0xf9];
    let loader = first_sector(&folder.join("loader.bin"))?;
    let sectors = loader.windows(7).find_map(|code| code.strip_prefix(&COMPARISON)?.first_chunk());
    let limit = sectors.map(|&sectors| u32::from_le_bytes(sectors) as usize * SECTOR);
    let size = fs::read(folder.join("kernel.bin"))?.len();
    Ok(limit.filter(|&limit| (64 * 1024..size).contains(&limit)))
}

/// Some linkers pad an old loader out to 128 MiB, to make room for a note.
pub fn first_sector(path: &Path) -> Result<Vec<u8>> {
    let sector = files::read_start(path, SECTOR as u64)?;
    ensure!(sector.len() == SECTOR, "{} is shorter than a sector", path.display());
    Ok(sector)
}
