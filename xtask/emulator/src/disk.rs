//! Disks, and the boot disks of kernels that have no loader.

use std::path::Path;

use anyhow::{Context, Result};
use fs_err as fs;
use fs_err::File;
use object::{Object, ObjectSection, ObjectSymbol, ReadCache};

use host::files;

pub const SECTOR: usize = 512;
pub const HEADS: usize = 16;
pub const SECTORS_PER_TRACK: usize = 63;
pub const CYLINDER: usize = HEADS * SECTORS_PER_TRACK * SECTOR;

/// This agrees with kernel/machine/src/boot/boot_sector.s.
const SIZES_OFFSET: usize = 0x1b4;

/// All zeros, but for some parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disk {
    pub size: u64,
    /// Each with its offset.
    pub parts: Vec<(u64, Vec<u8>)>,
}

impl Disk {
    /// Adds `bytes` on the next sector, in a space of at least `room` bytes. Returns the offset.
    pub fn append(&mut self, bytes: Vec<u8>, room: u64) -> u64 {
        let offset = self.size;
        self.size += room.max(bytes.len() as u64).next_multiple_of(SECTOR as u64);
        self.parts.push((offset, bytes));
        offset
    }

    pub fn in_whole_cylinders(self) -> Self {
        Self { size: self.size.max(1).next_multiple_of(CYLINDER as u64), ..self }
    }

    pub fn parts_from(&self, start: u64) -> impl Iterator<Item = (u64, &[u8])> {
        self.parts.iter().map(move |(offset, bytes)| (start + offset, &bytes[..]))
    }

    /// Its bytes, without the zeros that follow the last part.
    fn up_to_last_part(&self) -> Vec<u8> {
        let mut all = Vec::new();
        for (offset, bytes) in self.parts.iter().filter(|(_, bytes)| !bytes.is_empty()) {
            all.resize(all.len().max(*offset as usize + bytes.len()), 0);
            all[*offset as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        all
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        files::write_sparse(path, self.size, self.parts_from(0))
    }
}

impl From<Vec<u8>> for Disk {
    fn from(bytes: Vec<u8>) -> Self {
        Self { size: bytes.len() as u64, parts: vec![(0, bytes)] }
    }
}

/// The four IDE positions, of which the first boots.
pub type Disks = [Option<Disk>; 4];

pub fn alone(bytes: Vec<u8>) -> Disks {
    [Some(bytes.into()), None, None, None]
}

/// Writes each to a file of its own, and yields its position and that file's name.
pub(super) fn save_all<'a>(
    disks: &'a Disks,
    folder: &Path,
) -> Result<Vec<(usize, String, &'a Disk)>> {
    let present =
        disks.iter().enumerate().filter_map(|(index, disk)| Some((index, disk.as_ref()?)));
    let save = |(index, disk): (usize, &'a Disk)| {
        disk.save(&folder.join(file_name(index))).map(|()| (index, file_name(index), disk))
    };
    present.map(save).collect()
}

pub(super) fn file_name(index: usize) -> String {
    if index == 0 { "disk".into() } else { format!("disk{index}") }
}

/// A disk that starts with the image's own boot sector, then has the command line, the image and
/// whatever is `attached` to it.
pub fn for_image(elf: &Path, command_line: &str, attached: &Disk) -> Result<Vec<u8>> {
    // Most of the file is debugging information, which this never reads.
    let file = ReadCache::new(File::open(elf)?);
    let elf =
        object::File::parse(&file).with_context(|| format!("cannot read {}", elf.display()))?;
    let start = elf.section_by_name(".text").context("the image has no code")?.address();
    let mut image = Vec::new();
    for section in [".text", ".rodata", ".data"].iter().filter_map(|name| elf.section_by_name(name))
    {
        image.resize((section.address() - start) as usize, 0);
        image.extend(section.data()?);
    }
    let symbol = elf.symbol_by_name("boot_sector").context("the image has no boot sector")?;
    let mut boot_sector = image[(symbol.address() - start) as usize..][..SECTOR].to_vec();

    // A Multiboot command line starts with the image's name.
    let command_line = format!("kernel {command_line}\0").into_bytes();
    let attached = attached.up_to_last_part();
    let sizes = [&command_line, &image, &attached].map(|part| sectors(part).to_le_bytes());
    boot_sector[SIZES_OFFSET..][..12].copy_from_slice(sizes.as_flattened());
    Ok(join(&[&boot_sector, &command_line, &image, &attached]))
}

/// Where an image can take its command line from, if it can.
pub fn mailbox_of(elf: &Path) -> Result<Option<u64>> {
    let bytes = fs::read(elf)?;
    let elf =
        object::File::parse(&*bytes).with_context(|| format!("cannot read {}", elf.display()))?;
    // The linker script's own symbols come last.
    let symbols: Vec<_> = elf.symbols().collect();
    let found = symbols.iter().rev().find(|symbol| symbol.name() == Ok("__posted_command_line"));
    Ok(found.map(|symbol| symbol.address()))
}

/// A disk whose boot sector sends Pintos's closing lines down the serial line, and needs no tools.
pub fn that_powers_off() -> Vec<u8> {
    const CODE: [&[u8]; 8] = [
        &[0xfa, 0xfc],                         // cli; cld
        &[0x31, 0xc0, 0x8e, 0xd8],             // ds = 0
        &[0xba, 0xfb, 0x03, 0xb0, 0x03, 0xee], // out 0x3fb, 3: eight bits to a character
        &[0xbe, 0x1c, 0x7c],                   // si = the text, just after this code
        &[0xb2, 0xf8, 0xac, 0xee],             // next: out 0x3f8, [si++]
        &[0xb2, 0xfd],                         // dx = 0x3fd, the line's status
        &[0xec, 0xa8, 0x40, 0x74, 0xfb],       // wait until the character has gone
        &[0xeb, 0xf3],                         // jump to next
    ];
    let mut sector = [&CODE.concat()[..], b"Timer: 0 ticks\nPowering off...\n"].concat();
    sector.resize(SECTOR - 2, 0);
    sector.extend([0x55, 0xaa]);
    join(&[&sector])
}

/// How far the sectors go that are not all zeros.
pub fn used_length(bytes: &[u8]) -> usize {
    let last = bytes.chunks(SECTOR).rposition(|sector| sector != [0; SECTOR]);
    last.map_or(0, |last| bytes.len().min((last + 1) * SECTOR))
}

pub fn sectors(bytes: &[u8]) -> u32 {
    bytes.len().div_ceil(SECTOR) as u32
}

/// Starts each part on a sector, and pads the disk to whole cylinders.
pub fn join(parts: &[&[u8]]) -> Vec<u8> {
    let mut disk = Vec::new();
    for part in parts {
        disk.extend(*part);
        disk.resize(disk.len().next_multiple_of(SECTOR), 0);
    }
    disk.resize(disk.len().next_multiple_of(CYLINDER), 0);
    disk
}
