//! The file system of docs/filesys.md: a tree of directories, and files that grow.
//!
//! Any number of threads may use it at once, each from inside [`admitted`].

mod cache;
mod directory;
mod file;
mod free_map;
mod index;
mod inode;
mod read_ahead;

use machine::clock::{TICKS_PER_SECOND, Ticks};
use machine::disk::Disk;

use crate::devices::block;
use crate::monitor::Monitor;
use crate::{Priority, thread, timer};
use inode::Inode;

pub(crate) use file::File;

const DISK: Disk = Disk::FileSystem;
/// Leaves a flush ten seconds in which to finish.
const FLUSH_PERIOD: Ticks = 20 * TICKS_PER_SECOND;

/// Readies the file system, and first empties the disk if asked to. Called once, from the main thread.
pub fn init(should_format: bool) {
    block::init();
    cache::init();
    if should_format {
        free_map::format();
        directory::format();
    } else {
        free_map::load();
    }
    // Above the processes, so that busy ones do not hold these up.
    let priority = Priority::new(Priority::DEFAULT.get() + 1);
    thread::spawn("read-ahead", priority, read_ahead::serve).expect("there is memory at boot");
    thread::spawn("flush", priority, flush_for_ever).expect("there is memory at boot");
}

/// Makes a file in the root, in place of any with that name, and says whether it could.
pub fn put(name: &str, contents: &[u8]) -> bool {
    let Some(root) = root() else { return false };
    remove(&root, name);
    create(&root, name, 0)
        && open(&root, name).is_some_and(|mut file| file.write(contents) == contents.len())
}

/// Puts everything on the disk, once the work in progress is done. No more is ever admitted.
pub fn finish() {
    // A second caller stays here, while the first turns the machine off.
    GATE.wait_for(|gate| gate.is_open.then(|| gate.is_open = false));
    GATE.wait_for(|gate| (gate.inside == 0).then_some(()));
    inode::destroy_removed();
    flush();
}

struct Gate {
    is_open: bool,
    inside: usize,
}

static GATE: Monitor<Gate> = Monitor::new(Gate { is_open: true, inside: 0 });

/// Runs `work`, which [`finish`] will not catch half done. Calls must not nest.
pub(crate) fn admitted<R>(work: impl FnOnce() -> R) -> R {
    GATE.wait_for(|gate| gate.is_open.then(|| gate.inside += 1));
    let result = work();
    GATE.update(|gate| gate.inside -= 1);
    result
}

/// `None` if there is no memory.
pub(crate) fn root() -> Option<File> {
    Inode::open(directory::ROOT).map(File::new)
}

/// Here and below, a relative path starts at the directory `from`.
pub(crate) fn open(from: &File, path: &str) -> Option<File> {
    let (parent, name) = directory::resolve(&from.inode, path)?;
    directory::look_up(&parent, name).map(File::new)
}

pub(crate) fn create(from: &File, path: &str, length: usize) -> bool {
    make(from, path, |_| Inode::create(length, false))
}

pub(crate) fn make_directory(from: &File, path: &str) -> bool {
    make(from, path, directory::create)
}

pub(crate) fn remove(from: &File, path: &str) -> bool {
    directory::resolve(&from.inode, path)
        .and_then(|(parent, name)| directory::remove(&parent, name))
        .is_some()
}

fn make(from: &File, path: &str, new: impl FnOnce(&Inode) -> Option<Inode>) -> bool {
    directory::resolve(&from.inode, path)
        .and_then(|(parent, name)| directory::add(&parent, name, new))
        .is_some()
}

fn flush() {
    free_map::save();
    cache::flush();
}

fn flush_for_ever() {
    loop {
        timer::sleep(FLUSH_PERIOD);
        admitted(flush);
    }
}
