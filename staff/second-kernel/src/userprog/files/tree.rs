//! The file system with directories, as one process sees it.

use super::{OpenFile, enter};
use crate::filesys;

/// Being open, it cannot be removed.
pub(crate) struct WorkingDirectory(OpenFile);

impl WorkingDirectory {
    pub(crate) fn root() -> Option<Self> {
        enter(filesys::root).map(OpenFile::new).map(Self)
    }

    pub(crate) fn inherit(&self) -> Self {
        Self(self.0.reopen())
    }

    pub(crate) fn open(&self, path: &str) -> Option<OpenFile> {
        self.0.with_ref(|here| filesys::open(here, path)).map(OpenFile::new)
    }

    pub(crate) fn create(&self, path: &str, size: usize) -> bool {
        self.0.with_ref(|here| filesys::create(here, path, size))
    }

    pub(crate) fn remove(&self, path: &str) -> bool {
        self.0.with_ref(|here| filesys::remove(here, path))
    }

    pub(crate) fn make_directory(&self, path: &str) -> bool {
        self.0.with_ref(|here| filesys::make_directory(here, path))
    }

    pub(crate) fn change(&mut self, path: &str) -> bool {
        let found = self.open(path).filter(|found| found.with_ref(|file| file.is_directory));
        found.map(|found| self.0 = found).is_some()
    }
}
