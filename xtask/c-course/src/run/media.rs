//! The disks for one boot, laid out as the tree's own script would.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fs_err as fs;

use course::{Boot, Role, Space};
use emulator::Run;
use emulator::disk::{Disk, Disks, SECTOR};
use host::files::{self, MIB};

use crate::dialect::DiskLayout;

/// The loader's last bytes: an argument count, the arguments, perhaps partitions, and a signature.
const ARGUMENTS_SIZE: usize = 128;
const PARTITION_TABLE: usize = 446;
const SIGNATURE: usize = 510;
const BOOTABLE: u8 = 0x80;
/// The types of the other partitions follow it, in the order of their roles.
const KERNEL_PARTITION: u8 = 0x20;
const ROOM_TO_GET_A_FILE: u64 = MIB;

pub struct Media {
    pub disks: Disks,
    pub changes: Changes,
}

/// Where to find what a boot leaves behind.
pub struct Changes {
    is_partitioned: bool,
    /// The disks that are files, with their positions and sizes.
    files: Vec<(usize, String, u64)>,
    /// Each is written back whole, so no other boot may use it meanwhile.
    locks: Vec<fs::File>,
    /// For each role, its disk, offset and size.
    places: [(usize, u64, u64); 4],
}

impl Media {
    /// Files are named from `folder`. A boot with `programs` has no other disks, so those follow the kernel.
    pub fn new(
        boot: &Boot,
        loader: &[u8],
        image: Vec<u8>,
        programs: &str,
        layout: DiskLayout,
        folder: &Path,
    ) -> Result<Self> {
        let is_partitioned = layout == DiskLayout::Partitions;
        let changes = Changes {
            is_partitioned,
            files: Vec::new(),
            locks: Vec::new(),
            places: Default::default(),
        };
        let mut media = Self { disks: Disks::default(), changes };
        let mut first = Disk::default();
        first.append(boot_sector(boot, loader, is_partitioned)?, 0);
        add_partition(&mut first, is_partitioned.then_some(KERNEL_PARTITION), image, 0);

        for role in [Role::Filesys, Role::Scratch, Role::Swap] {
            let is_scratch = role == Role::Scratch;
            let mut contents =
                if is_scratch { pack(boot, is_partitioned, folder)? } else { Vec::new() };
            let for_gets = if is_scratch { boot.gets.len() as u64 * ROOM_TO_GET_A_FILE } else { 0 };
            let size = match boot.space(role) {
                Some(Space::File(name) | Space::PartitionOf(name)) if is_scratch => {
                    bail!("`{name}` cannot be used in that role; give a size")
                }
                Some(Space::File(name)) if is_partitioned => {
                    contents = fs::read(folder.join(name))?;
                    0
                }
                Some(Space::PartitionOf(name)) => {
                    let disk = fs::read(folder.join(name))?;
                    let part = partition(&disk, role).and_then(|place| disk.get(place));
                    contents = part
                        .with_context(|| format!("{name} has no partition of that kind"))?
                        .into();
                    0
                }
                Some(Space::File(name)) => {
                    media.attach(role as usize, name, folder)?;
                    media.changes.places[role as usize] = (
                        role as usize,
                        0,
                        media.disks[role as usize].as_ref().map_or(0, |disk| disk.size),
                    );
                    continue;
                }
                Some(Space::Zeros(size)) => *size,
                None => 0,
            };
            let length = contents.len() as u64;
            let size =
                size.max(if is_partitioned { length.max(for_gets) } else { length + for_gets });
            let (index, offset) = match (size, is_partitioned) {
                (0, _) => continue,
                (_, true) => (
                    0,
                    add_partition(&mut first, Some(KERNEL_PARTITION + role as u8), contents, size),
                ),
                (_, false) => {
                    media.disks[role as usize] =
                        Some(Disk { size, parts: vec![(0, contents)] }.in_whole_cylinders());
                    (role as usize, 0)
                }
            };
            let whole = media.disks[index].as_ref().map(|disk| disk.size);
            media.changes.places[role as usize] = (index, offset, whole.unwrap_or(size));
        }
        first.append(programs.into(), 0);
        media.disks[0] = Some(first.in_whole_cylinders());
        let size = media.disks[0].as_ref().map_or(0, |disk| disk.size);
        media.changes.files.extend(boot.saved_boot_disk.clone().map(|name| (0, name, size)));
        for name in &boot.disks {
            let index = media
                .disks
                .iter()
                .position(Option::is_none)
                .context("there are over four disks")?;
            media.attach(index, name, folder)?;
        }
        Ok(media)
    }

    fn attach(&mut self, index: usize, name: &str, folder: &Path) -> Result<()> {
        let lock = fs::File::open(folder.join(name))?;
        ensure!(lock.try_lock().is_ok(), "another boot is using {name}; end it first");
        self.changes.locks.push(lock);
        let disk = Disk::from(fs::read(folder.join(name))?).in_whole_cylinders();
        self.changes.files.push((index, name.into(), disk.size));
        self.disks[index] = Some(disk);
        Ok(())
    }
}

impl Changes {
    /// Writes the disks that are files back to `folder`, with the files that the kernel handed out.
    pub fn save(&self, boot: &Boot, run: &Run, folder: &Path) -> Result<()> {
        for (index, name, size) in &self.files {
            files::write(&folder.join(name), run.read_disk(*index, 0, *size)?)?;
        }
        let read = |role: Role| {
            let (index, offset, size) = self.places[role as usize];
            run.read_disk(index, offset, size)
        };
        if let Some(file) = &boot.saved_disk {
            files::write(&folder.join(file), read(Role::Filesys)?)?;
        }
        if boot.gets.is_empty() {
            return Ok(());
        }
        let scratch = read(Role::Scratch)?;
        let found =
            if self.is_partitioned { unpack_archive(&scratch) } else { unpack_plain(&scratch) };
        boot.gets
            .iter()
            .zip(found)
            .try_for_each(|(get, bytes)| files::write(&folder.join(&get.host), bytes))
    }
}

/// With the swap space that Pintos gives a kernel that has virtual memory.
pub fn with_swap(boot: &Boot) -> Boot {
    let mut boot = boot.clone();
    if boot.has_disks() && boot.space(Role::Swap).is_none() {
        boot.spaces.push((Role::Swap, Space::Zeros(4 * MIB)));
    }
    boot
}

/// What `pintos-mkdisk` makes.
pub fn empty_disk(kind: Option<Role>, size: u64) -> Disk {
    let Some(role) = kind else { return Disk { size, parts: Vec::new() }.in_whole_cylinders() };
    let mut disk = Disk::default();
    disk.append([&[0; SIGNATURE][..], &[0x55, 0xaa]].concat(), 0);
    add_partition(&mut disk, Some(KERNEL_PARTITION + role as u8), Vec::new(), size);
    disk.in_whole_cylinders()
}

/// Where a disk that begins with `start` has a partition for `role`.
pub fn partition(start: &[u8], role: Role) -> Option<Range<usize>> {
    let mut entries = start.get(PARTITION_TABLE..SIGNATURE)?.as_chunks::<16>().0.iter();
    let entry = entries.find(|entry| entry[4] == KERNEL_PARTITION + role as u8)?;
    let [first, count] = [2, 3].map(|word| u32::from_le_bytes(entry.as_chunks().0[word]) as usize);
    Some(first * SECTOR..(first + count) * SECTOR)
}

/// With a `kind`, it gets the next entry in the table of the disk's first sector. Returns its offset.
fn add_partition(disk: &mut Disk, kind: Option<u8>, contents: Vec<u8>, size: u64) -> u64 {
    let (entry, offset) =
        (PARTITION_TABLE + 16 * (disk.parts.len() - 1), disk.append(contents, size));
    if let Some(kind) = kind {
        // Pintos goes by sector numbers, so the cylinder and head fields stay zero.
        let head = [if kind == KERNEL_PARTITION { BOOTABLE } else { 0 }, 0, 0, 0, kind, 0, 0, 0];
        let extent = [offset, disk.size - offset]
            .map(|bytes| ((bytes / SECTOR as u64) as u32).to_le_bytes());
        disk.parts[0].1[entry..entry + 16]
            .copy_from_slice(&[&head, extent.as_flattened()].concat());
    }
    offset
}

fn boot_sector(boot: &Boot, loader: &[u8], is_partitioned: bool) -> Result<Vec<u8>> {
    let (flags, actions) = boot.flags_and_actions();
    let mut words: Vec<&str> = flags.iter().map(String::as_str).collect();
    match is_partitioned {
        true => words.extend((!boot.puts.is_empty()).then_some("extract")),
        false => words.extend(boot.puts.iter().flat_map(|put| ["put", &put.guest])),
    }
    words.extend(actions.iter().map(String::as_str));
    words.extend(
        boot.gets
            .iter()
            .flat_map(|get| [if is_partitioned { "append" } else { "get" }, &get.guest]),
    );

    let mut tail = (words.len() as u32).to_le_bytes().to_vec();
    tail.extend(words.iter().flat_map(|word| word.bytes().chain([0])));
    ensure!(
        tail.len() <= 4 + ARGUMENTS_SIZE,
        "`{}` is over the loader's limit of {ARGUMENTS_SIZE} bytes",
        words.join(" ")
    );
    let end = if is_partitioned { PARTITION_TABLE } else { SIGNATURE };
    let mut sector = [&loader[..end - ARGUMENTS_SIZE - 4], &tail].concat();
    sector.resize(SIGNATURE, 0);
    sector.extend([0x55, 0xaa]);
    Ok(sector)
}

/// A ustar archive, or in the older layout each file after a sector with its length.
fn pack(boot: &Boot, is_partitioned: bool, folder: &Path) -> Result<Vec<u8>> {
    let mut scratch = Vec::new();
    for put in &boot.puts {
        let bytes = fs::read(folder.join(&put.host))?;
        let header = if is_partitioned {
            let mut header = tar::Header::new_ustar();
            header
                .set_path(&put.guest)
                .with_context(|| format!("cannot name a file `{}`", put.guest))?;
            header.set_entry_type(tar::EntryType::Regular);
            header.set_mode(0o644);
            header.set_size(bytes.len() as u64);
            header.set_cksum();
            header.as_bytes().to_vec()
        } else {
            [*b"PUT\0", (bytes.len() as u32).to_le_bytes()].concat()
        };
        for part in [header, bytes] {
            scratch.extend(part);
            scratch.resize(scratch.len().next_multiple_of(SECTOR), 0);
        }
    }
    if is_partitioned && !scratch.is_empty() {
        scratch.extend([0; 2 * SECTOR]);
    }
    Ok(scratch)
}

/// Stops at the first file that is not there whole. Its checker then says so.
fn unpack_archive(scratch: &[u8]) -> Vec<Vec<u8>> {
    let mut archive = tar::Archive::new(scratch);
    let read = |entry: std::io::Result<tar::Entry<_>>| {
        let (mut entry, mut bytes) = (entry.ok()?, Vec::new());
        (entry.read_to_end(&mut bytes).ok()? as u64 == entry.size()).then_some(bytes)
    };
    archive.entries().into_iter().flatten().map_while(read).collect()
}

fn unpack_plain(mut scratch: &[u8]) -> Vec<Vec<u8>> {
    let next = || {
        let length = u32::from_le_bytes(*scratch.strip_prefix(b"GET\0")?.first_chunk()?) as usize;
        let bytes = scratch.get(SECTOR..SECTOR + length)?.to_vec();
        scratch = scratch.get(SECTOR + length.next_multiple_of(SECTOR)..).unwrap_or_default();
        Some(bytes)
    };
    std::iter::from_fn(next).collect()
}
