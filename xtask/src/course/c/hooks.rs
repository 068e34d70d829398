//! The grader's own code in a C kernel: a paced clock, a disk controller, an interpreter, and a BIOS.
//!
//! Each hook is a header that is compiled in front of one of the tree's files, which stays as it is.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use regex::bytes::Regex;

use super::sources::Sources;
use super::toolchain::{self, Toolchain};
use crate::emulator::Registers;
use crate::emulator::disk::SECTOR;
use crate::host::files;
use crate::host::text::regex;

/// The lines with which the hooks stop a machine.
pub(super) const OUT_OF_TIME: &str = "Adzuki: out of time";
pub(super) const NEEDS_HARDWARE: &str = "Adzuki: needs real hardware";

/// The symbol, first bytes and offsets of `struct grader_state` in common.h.
pub(super) const STATE: &str = "grader_state";
const MARK: &[u8] = b"Adzuki settings\0";
pub(super) const TICKS: u64 = 68;
const STOPPED: usize = 72;
const FAULTS: std::ops::Range<usize> = 96..96 + 8 * 24;

pub(super) fn fit(tree: &Sources) -> bool {
    regex!(r"\bintr_register_ext\s*\(\s*(0x20|32)\b").is_match(&tree.text_of("devices/timer.c"))
}

/// Whether `debug_panic` ends as Pintos's does.
pub(super) fn fit_panics(tree: &Sources) -> bool {
    let source = tree.text_of("lib/kernel/debug.c");
    regex!(r"\bserial_flush\s*\(\s*\);").is_match(&source)
        && !regex!(r"\b(debug_backtrace|serial_flush)\s*\(\s*void").is_match(&source)
}

/// The disk driver's name, unless it reaches the controller in ways that ours would not see.
pub(super) fn plain_driver(tree: &Sources) -> Option<&'static str> {
    let text_of = |name: &str| tree.text_of(&format!("devices/{name}.c"));
    let name = ["ide", "disk"].into_iter().find(|name| !text_of(name).is_empty())?;
    let is_unusual = regex!(r"\b(in[wl]|out[wl]|ins[bl]|outs[bl]|_*asm_*)\s*(volatile\s*)?\(");
    (!is_unusual.is_match(&text_of(name))).then_some(name)
}

/// What the hooks are told for one boot.
pub(super) struct Settings {
    pub is_paced: bool,
    pub may_shorten: bool,
    pub seed: Option<u64>,
    pub budget: Option<u32>,
    /// The address of the kernel's count of the characters that it has printed.
    pub console_count: Option<u64>,
    /// That of the id that its next thread will get.
    pub next_thread_id: Option<u64>,
    /// In steps of 243 microseconds.
    pub disk_delay: u32,
    pub is_traced: bool,
    pub is_mlfqs: bool,
    /// The sectors of the first disk that hold the interpreter's programs.
    pub input: std::ops::Range<u32>,
}

impl Settings {
    /// Where they go in a kernel's image, if it has the hooks.
    pub fn offset_in(image: &[u8]) -> Option<usize> {
        image.windows(MARK.len()).position(|window| window == MARK).map(|start| start + MARK.len())
    }

    pub fn write_to(&self, place: &mut [u8]) {
        let seed = self.seed.map_or(0, |seed| fastrand::Rng::with_seed(seed).u32(1..));
        let words = [self.is_paced.into(), self.may_shorten.into(), seed, self.budget.unwrap_or(0)];
        let later = [
            self.disk_delay,
            self.is_traced.into(),
            self.is_mlfqs.into(),
            self.input.start,
            self.input.len() as u32,
        ];
        let bytes = [
            words.map(u32::to_le_bytes).as_flattened(),
            &self.console_count.unwrap_or(0).to_le_bytes(),
            &self.next_thread_id.unwrap_or(0).to_le_bytes(),
            later.map(u32::to_le_bytes).as_flattened(),
        ]
        .concat();
        place[..bytes.len()].copy_from_slice(&bytes);
    }
}

/// Where the thread was when its time ran out. `state` is memory from the hooks' own on.
pub(super) fn stopped_at(state: &[u8]) -> Option<Registers> {
    let word =
        |index: usize| Some(u64::from_le_bytes(*state.get(STOPPED + 8 * index..)?.first_chunk()?));
    Some(Registers { instruction: word(0)?, stack_pointer: word(1)?, frame_pointer: word(2)? })
}

/// The thread's name and the address after the instruction, for each fault that was never returned from.
pub(super) fn fatal_faults(state: &[u8]) -> Vec<(String, u64)> {
    let read = |record: &[u8]| {
        let name = String::from_utf8_lossy(record[..16].split(|&byte| byte == 0).next()?);
        Some((name.into_owned(), u64::from_le_bytes(*record.last_chunk()?)))
            .filter(|(_, address)| *address != 0)
    };
    state.get(FAULTS).unwrap_or_default().chunks(24).filter_map(read).collect()
}

/// Assembles the BIOS in `folder`.
pub(super) fn build_bios(tools: &Toolchain, folder: &Path) -> Result<PathBuf> {
    files::write(&folder.join("bios.S"), include_str!("hooks/bios.S"))?;
    let line = format!(
        "{} -c bios.S -o bios.o && {} -O binary -j .text bios.o bios",
        tools.cc, tools.objcopy
    );
    let finished = toolchain::shell(&line, folder)?;
    ensure!(finished.status.success(), "the assembler does not work here:\n{}", finished.output);
    files::real_path(&folder.join("bios")).context("no BIOS was made")
}

/// What must be in memory for `sector` to boot `image` under our BIOS, or `None` if it cannot.
///
/// Stanford's loader asks the BIOS for the kernel. The older ones work the IDE controller in a loop,
/// which is taken out, and the kernel put where it would have gone.
pub(super) fn preload(sector: &[u8], image: &[u8]) -> Option<Vec<(u64, Vec<u8>)>> {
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
