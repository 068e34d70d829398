//! Directories, and following paths through them.
//!
//! A thread holds two directories' locks only to remove one, and takes the parent's first.

use alloc::sync::Arc;
use core::sync::atomic::Ordering::SeqCst;

use super::entry::{self, Entry, NAME_LIMIT};
use super::file::File;
use super::inode::{self, Inode};

/// An open directory, from which relative paths start. One that has been removed has nothing in it, not even `.`.
#[derive(Clone)]
pub(crate) struct Directory(Arc<Inode>);

impl Directory {
    /// `None` if there is no memory.
    pub(crate) fn root() -> Option<Self> {
        Inode::open(inode::ROOT).map(Self)
    }

    /// Opens a file or a directory.
    pub(crate) fn open(&self, path: &str) -> Option<File> {
        let (parent, name) = self.split(path)?;
        parent.look_up(name).filter(|inode| suits(path, inode)).map(File::new)
    }

    pub(crate) fn open_directory(&self, path: &str) -> Option<Self> {
        let (parent, name) = self.split(path)?;
        parent.enter(name)
    }

    /// Makes a file of `length` zeros. Fails if the name is taken or too long, or if there is no room.
    pub(crate) fn create(&self, path: &str, length: usize) -> bool {
        let Some((parent, name)) = self.split(path) else { return false };
        !path.ends_with('/') && Inode::create(length).is_some_and(|inode| parent.add(name, &inode))
    }

    pub(crate) fn create_directory(&self, path: &str) -> bool {
        let Some((parent, name)) = self.split(path) else { return false };
        let Some(inode) = Inode::create(0) else { return false };
        inode.make_directory(&parent.0);
        parent.add(name, &inode)
    }

    /// Takes away the name of a file or of an empty directory. Whoever has it open can go on using it.
    pub(crate) fn remove(&self, path: &str) -> bool {
        let Some((parent, name)) = self.split(path) else { return false };
        // If nobody has it open, its sectors are freed here, after the locks have been released.
        parent.take_out(name, path).is_some()
    }

    /// Follows all of a path but its last name. The last name of `/` is `.`.
    fn split<'a>(&self, path: &'a str) -> Option<(Self, &'a str)> {
        let start = match path.as_bytes().first()? {
            b'/' => Self::root()?,
            _ => self.clone(),
        };
        let mut names = path.split('/').filter(|name| !name.is_empty());
        let last = names.next_back().unwrap_or(".");
        Some((names.try_fold(start, |directory, name| directory.enter(name))?, last))
    }

    fn enter(&self, name: &str) -> Option<Self> {
        self.look_up(name).filter(|inode| inode.is_directory()).map(Self)
    }

    /// The inode is opened under the lock, so that it cannot be removed and freed first.
    fn look_up(&self, name: &str) -> Option<Arc<Inode>> {
        let _entries = self.0.entries.lock();
        match name {
            _ if self.0.is_nameless.load(SeqCst) => None,
            "." => Some(self.0.clone()),
            ".." => Inode::open(self.0.parent()),
            _ => Inode::open(self.find(name)?.sector()),
        }
    }

    fn add(&self, name: &str, inode: &Inode) -> bool {
        let _entries = self.0.entries.lock();
        let is_usable = name.len() <= NAME_LIMIT && ![".", ".."].contains(&name);
        if !is_usable || self.0.is_nameless.load(SeqCst) || self.find(name).is_some() {
            return false;
        }
        let free = entry::list(&self.0, 0).find(Entry::is_free);
        let offset = free.map_or_else(|| self.0.len(), |entry| entry.offset);
        let is_added = entry::write(&self.0, offset, name, inode.sector);
        inode.is_nameless.store(!is_added, SeqCst);
        is_added
    }

    fn take_out(&self, name: &str, path: &str) -> Option<Arc<Inode>> {
        let _entries = self.0.entries.lock();
        let entry = self.find(name)?;
        let inode = Inode::open(entry.sector()).filter(|inode| suits(path, inode))?;
        // Nothing may be added to a directory between finding it empty and removing it.
        let _its_entries = inode.entries.lock();
        if inode.is_directory() && !entry::list(&inode, 0).all(|entry| entry.is_free()) {
            return None;
        }
        entry::write(&self.0, entry.offset, "", 0);
        inode.is_nameless.store(true, SeqCst);
        Some(inode.clone())
    }

    fn find(&self, name: &str) -> Option<Entry> {
        entry::list(&self.0, 0).find(|entry| entry.is_called(name))
    }
}

/// Only a directory's path may end with a slash.
fn suits(path: &str, inode: &Inode) -> bool {
    !path.ends_with('/') || inode.is_directory()
}
