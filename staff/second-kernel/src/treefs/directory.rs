//! Directories, and paths through them.
//!
//! A directory is a file of entries, and `.` and `..` are the first two. No entry crosses a sector's
//! edge, so each is read or written in one step, and only changes need the directory's lock.

use machine::disk::SECTOR_SIZE;

use super::inode::Inode;
use super::{cache, free_map};
use crate::devices::block::Sector;

/// The first sector that an empty disk hands out.
pub(super) const ROOT: Sector = free_map::SECTORS as Sector;
const NAME_LIMIT: usize = 14;
const PER_SECTOR: usize = SECTOR_SIZE / size_of::<Entry>();
const DOTS: [&str; 2] = [".", ".."];

/// Padded with zeros, of which there is always one.
pub(super) type Name = [u8; NAME_LIMIT + 1];
/// An inode's sector, and then its name.
type Entry = [u8; 4 + size_of::<Name>()];
const FREE: Entry = [0; _];

pub(super) fn format() {
    let root = with_parent(ROOT).expect("an empty disk has room for a directory");
    root.with(|shared| shared.is_removed = false);
}

/// An empty directory, to be added to `parent`.
pub(super) fn create(parent: &Inode) -> Option<Inode> {
    with_parent(parent.sector)
}

/// The directory that holds the last name in `path`, and that name.
pub(super) fn resolve<'a>(from: &Inode, path: &'a str) -> Option<(Inode, &'a str)> {
    let mut here = if path.starts_with('/') { Inode::open(ROOT)? } else { from.reopen() };
    let mut names = path.split('/').filter(|name| !name.is_empty());
    let last = match names.next_back() {
        None if !path.is_empty() => ".",
        last => last.filter(|_| !path.ends_with('/'))?,
    };
    for name in names {
        here = look_up(&here, name).filter(Inode::is_directory)?;
    }
    Some((here, last))
}

pub(super) fn look_up(directory: &Inode, name: &str) -> Option<Inode> {
    find(directory, name).map(|(_, inode)| inode)
}

/// Gives the name to what `new` makes, unless it is taken or too long, or there is no room.
pub(super) fn add(
    directory: &Inode,
    name: &str,
    new: impl FnOnce(&Inode) -> Option<Inode>,
) -> Option<()> {
    let padded = pad(name)?;
    directory.locked(|| {
        let (mut free, mut end) = (None, 0);
        let taken = scan(directory, 0, |place, entry| {
            free = free.or((entry[4] == 0).then_some(place));
            end = place + 1;
            has_name(entry, &padded).then_some(())
        });
        if taken.is_some() {
            return None;
        }
        let inode = new(directory)?;
        // A look-up may find the entry as soon as it is written.
        inode.with(|shared| shared.is_removed = false);
        let written = write(directory, free.unwrap_or(end), &entry(inode.sector, name)?);
        inode.with(|shared| shared.is_removed = written.is_none());
        written
    })
}

/// Returns the inode, so that its sectors are freed after the lock is.
pub(super) fn remove(directory: &Inode, name: &str) -> Option<Inode> {
    directory.locked(|| {
        let (place, inode) = find(directory, name).filter(|_| !DOTS.contains(&name))?;
        if inode.is_directory() {
            condemn(&inode)?;
        } else {
            inode.with(|shared| shared.is_removed = true);
        }
        write(directory, place, &FREE)?;
        Some(inode)
    })
}

/// The first name from the place `start` on, other than `.` and `..`, and its place.
pub(super) fn name_from(directory: &Inode, start: usize) -> Option<(usize, Name)> {
    scan(directory, start.max(DOTS.len()), |place, &[_, _, _, _, name @ ..]| {
        (name[0] != 0).then_some((place, name))
    })
}

/// Marks a directory as removed, if it is empty and nobody else has it open.
fn condemn(directory: &Inode) -> Option<()> {
    // Whoever holds the lock has it open, so there is no point in waiting.
    directory.lock.try_acquire().then_some(())?;
    let is_empty = name_from(directory, 0).is_none();
    let result = directory.with(|it| (is_empty && it.opens == 1).then(|| it.is_removed = true));
    directory.lock.release();
    result
}

fn with_parent(parent: Sector) -> Option<Inode> {
    let directory = Inode::create(0, true)?;
    write(&directory, 0, &entry(directory.sector, DOTS[0])?)?;
    write(&directory, 1, &entry(parent, DOTS[1])?)?;
    Some(directory)
}

/// Opens the inode in the same step as it sees the entry, so that it cannot be freed in between.
fn find(directory: &Inode, name: &str) -> Option<(usize, Inode)> {
    let name = pad(name)?;
    scan(directory, 0, |place, entry| {
        let open = || Some((place, Inode::open(Sector::from_le_bytes(entry.as_chunks().0[0]))?));
        has_name(entry, &name).then(open)
    })?
}

/// Shows `visit` each entry from the place `start` on, until it gives a result. It must not block.
fn scan<R>(
    directory: &Inode,
    start: usize,
    mut visit: impl FnMut(usize, &Entry) -> Option<R>,
) -> Option<R> {
    (start / PER_SECTOR..directory.len().div_ceil(SECTOR_SIZE)).find_map(|number| {
        cache::read(directory.block(number)?, |block| {
            let entries = (number * PER_SECTOR..).zip(block.as_chunks().0);
            entries.filter(|&(place, _)| place >= start).find_map(|(place, it)| visit(place, it))
        })
    })
}

fn write(directory: &Inode, place: usize, entry: &Entry) -> Option<()> {
    let offset = place / PER_SECTOR * SECTOR_SIZE + place % PER_SECTOR * entry.len();
    (directory.write_at(offset, entry) > 0).then_some(())
}

fn entry(sector: Sector, name: &str) -> Option<Entry> {
    let mut entry = FREE;
    entry[..4].copy_from_slice(&sector.to_le_bytes());
    entry[4..].copy_from_slice(&pad(name)?);
    Some(entry)
}

fn has_name(entry: &Entry, name: &Name) -> bool {
    entry[4..] == *name
}

/// `None` if the name is too long.
fn pad(name: &str) -> Option<Name> {
    let mut padded = [0; _];
    padded[..NAME_LIMIT].get_mut(..name.len())?.copy_from_slice(name.as_bytes());
    Some(padded)
}
