//! The way into whichever file system is built.

#[cfg(not(feature = "filesys"))]
mod flat;
#[cfg(feature = "filesys")]
mod tree;

#[cfg(not(feature = "filesys"))]
pub(super) use flat::{WorkingDirectory, enter, init, lock_for_good};
#[cfg(feature = "filesys")]
pub(super) use {crate::filesys::admitted as enter, tree::WorkingDirectory};

use crate::filesys::File;

const OPEN: &str = "it is open until it is dropped";

/// A file that enters the file system for each use, and to close. So none may be used or dropped
/// from inside, and a program's memory, whose faults may need one, is touched only from outside.
pub(crate) struct OpenFile(Option<File>);

impl OpenFile {
    fn new(file: File) -> Self {
        Self(Some(file))
    }

    #[cfg(any(feature = "vm", feature = "filesys"))]
    pub(super) fn reopen(&self) -> Self {
        Self::new(self.with_ref(File::reopen))
    }

    pub(super) fn with<R>(&mut self, work: impl FnOnce(&mut File) -> R) -> R {
        enter(|| work(self.0.as_mut().expect(OPEN)))
    }

    pub(crate) fn with_ref<R>(&self, work: impl FnOnce(&File) -> R) -> R {
        enter(|| work(self.0.as_ref().expect(OPEN)))
    }

    /// Only this handle's own state, so there is no need to enter.
    pub(super) fn position(&mut self) -> &mut usize {
        &mut self.0.as_mut().expect(OPEN).position
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        enter(|| self.0 = None);
    }
}
