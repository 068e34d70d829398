//! The file system: directories of files that grow, on top of a cache of the disk.
//!
//! Read it from the bottom up: `cache`, `free_map`, `index`, `inode`, `entry`, and then `file` and `directory`.
//! Any number of threads may call it at once. A lock that is held while the disk works is that of
//! one sector, one growing file or one directory, so work on others goes on.

mod cache;
mod directory;
mod entry;
mod file;
mod free_map;
mod index;
mod inode;

use alloc::vec;

use machine::disk::{Disk, SECTOR_SIZE};

use crate::devices::block;
use inode::Inode;

pub(crate) use directory::Directory;
pub(crate) use file::File;

const DISK: Disk = Disk::FileSystem;

/// Readies the file system, and first empties the disk if asked to. Called once, from the main thread.
pub fn init(should_format: bool) {
    block::init();
    cache::init();
    free_map::init();
    inode::init();
    if should_format {
        inode::format_root();
    }
    mark_used_sectors();
}

/// Makes a file with these contents, in place of any with that name, and says whether it could.
/// The tests' files arrive this way.
pub fn put(path: &str, contents: &[u8]) -> bool {
    let Some(root) = Directory::root() else { return false };
    root.remove(path);
    let file = root.create(path, 0).then(|| root.open(path)).flatten();
    // In pieces, so that new sectors are filled before the cache has written their zeros.
    let mut pieces = contents.chunks(8 * SECTOR_SIZE);
    file.is_some_and(|mut file| pieces.all(|piece| file.write(piece) == piece.len()))
}

/// Called before the machine is turned off.
pub fn finish() {
    cache::flush();
}

/// The free map is not kept on the disk, but worked out from the tree. So it cannot be out of date,
/// and a file that was removed but still open when the machine stopped does not keep its sectors.
fn mark_used_sectors() {
    let mut pending = vec![inode::ROOT];
    while let Some(sector) = pending.pop() {
        let inode = Inode::open(sector).expect("there is memory at boot");
        inode.for_each_sector(free_map::mark_used);
        if inode.is_directory() {
            let children = entry::list(&inode, 0).filter(|entry| !entry.is_free());
            pending.extend(children.map(|entry| entry.sector()));
        }
    }
}
