//! A BIOS that boots at once, from a disk that lies in memory.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use emulator::disk::SECTOR;
use host::{files, process};
use regex::bytes::Regex;

use crate::build::toolchain::Toolchain;

/// Assembles the BIOS in `folder`.
pub fn build(tools: &Toolchain, folder: &Path) -> Result<PathBuf> {
    files::write(&folder.join("bios.S"), include_str!("../../hooks/bios.S"))?;
    let line = format!(
        "{} -c bios.S -o bios.o && {} -O binary -j .text bios.o bios",
        tools.cc, tools.objcopy
    );
    let finished = process::shell(&line, folder)?;
    ensure!(finished.status.success(), "the assembler does not work here:\n{}", finished.output);
    files::real_path(&folder.join("bios")).context("no BIOS was made")
}

/// What must be in memory for `sector` to boot `image` under our BIOS, or `None` if it cannot.
///
/// Stanford's loader asks the BIOS for the kernel. The older ones work the IDE controller in a loop,
/// which is taken out, and the kernel put where it would have gone.
pub fn preload(sector: &[u8], image: &[u8]) -> Option<Vec<(u64, Vec<u8>)>> {
    const BOOT_ADDRESS: u64 = 0x7c00;
    const NO_OPERATION: u8 = 0x90;
    /// mov $1, %ebx; mov $ADDRESS, %edi; ... mov $0x1f7, %edx; ... rep insw; inc %ebx; cmp $N, %ebx; jnz
    const READING_LOOP: &str = concat!(
        r"(?s-u)\xbb\x01\x00\x00\x00\xbf(.{4}).{0,16}?",
        r"(\xba\xf7\x01\x00\x00.{1,120}?\x6d\x43(?:\x81\xfb.{4}|\x83\xfb.)\x75.)",
    );
    static PATTERN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(READING_LOOP).expect("a valid pattern"));
    let mut sector = sector[..SECTOR].to_vec();
    let Some(found) = PATTERN.captures(&sector) else {
        let asks_the_bios = sector.windows(2).any(|bytes| bytes == [0xcd, 0x13]);
        return asks_the_bios.then(|| vec![(BOOT_ADDRESS, sector)]);
    };
    // Where paging is on already, the address is that much higher.
    let address = u32::from_le_bytes(*found[1].first_chunk()?) & 0x0fff_ffff;
    let reading_loop = found.get(2)?.range();
    sector[reading_loop].fill(NO_OPERATION);
    Some(vec![(BOOT_ADDRESS, sector), (address.into(), image.to_vec())])
}
