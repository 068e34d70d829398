//! A simple file system: one directory of 16 files, each of a size that is fixed when it is made.
//!
//! It has no locks. Only one thread at a time may be in these functions or those of [`File`], and
//! that includes dropping one. A second thread panics.
//!
//! Project 4 replaces it. docs/filesys.md says with what, and `TODO` marks the places to start from.

mod directory;
mod file;
mod free_map;
mod inode;

use alloc::vec::Vec;

use machine::cell::{Exclusive, LockCell, Once};
use machine::disk::Disk;

use crate::devices::block;
use directory::Directory;
use file::OpenInode;
use free_map::FreeMap;
use inode::Inode;

pub(crate) use file::File;

/// Readies the file system, and first empties the disk if asked to. Called once, from the main thread.
pub fn init(should_format: bool) {
    block::init();
    let mut free_map = if should_format { FreeMap::format() } else { FreeMap::load() };
    let root = if should_format { Directory::format(&mut free_map) } else { Directory::load() };
    VOLUME.call_once(|| LockCell::new(Volume { free_map, root, open: Vec::new() }));
}

/// Makes a file with these contents, in place of any with that name, and says whether it could.
/// The tests' files arrive this way.
pub fn put(name: &str, contents: &[u8]) -> bool {
    remove(name);
    create(name, contents.len())
        && open(name).is_some_and(|mut file| file.write(contents) == contents.len())
}

/// Called before the machine is turned off. This file system has written everything already.
pub fn finish() {
    // TODO(cache): write the changed sectors to the disk.
}

/// Makes a file of `length` zeros. Fails if the name is taken, empty or over 14 bytes, or if there is no room.
pub(crate) fn create(name: &str, length: usize) -> bool {
    let Volume { free_map, root, .. } = &mut *volume();
    let Some(sector) = free_map.allocate(1) else { return false };
    match Inode::create(free_map, sector, length) {
        Some(_) if root.add(name, sector) => return true,
        Some(inode) => inode.destroy(free_map),
        None => free_map.release(sector, 1),
    }
    false
}

/// `None` if there is no such file, or no memory.
pub(crate) fn open(name: &str) -> Option<File> {
    let mut volume = volume();
    let sector = volume.root.look_up(name)?;
    volume.open_inode(sector)
}

/// Takes a file's name away. Whoever has it open can go on using it.
pub(crate) fn remove(name: &str) -> bool {
    let mut volume = volume();
    let Some(sector) = volume.root.remove(name) else { return false };
    volume.remove_inode(sector);
    true
}

const DISK: Disk = Disk::FileSystem;

// TODO(many threads): give each part a lock of its own.
struct Volume {
    free_map: FreeMap,
    root: Directory,
    open: Vec<OpenInode>,
}

static VOLUME: Once<LockCell<Volume>> = Once::new();

#[track_caller]
fn volume() -> Exclusive<'static, Volume> {
    VOLUME.get().expect("`init` comes first").borrow_mut()
}
