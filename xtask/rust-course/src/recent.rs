//! The last few images that `grade` has built.
//!
//! An untouched starter, a copied kernel and a regrade are then not compiled again. Nothing here is
//! needed, so any trouble with it only means that the kernel is compiled.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use fs_err as fs;

use host::files;

const KEPT: usize = 8;

pub(super) struct RecentImages(pub PathBuf);

impl RecentImages {
    /// Puts the image that has this key at `image`, if there is one.
    pub fn fetch(&self, key: &str, image: &Path) -> bool {
        let kept = self.0.join(key);
        let _ = fs::File::open(&kept).and_then(|file| file.set_modified(SystemTime::now()));
        files::keep_copy(&kept, image).is_ok()
    }

    pub fn keep(&self, key: &str, image: &Path) -> Result<()> {
        files::write(&self.0.join(key), fs::read(image)?)?;
        let mut names = files::list(&self.0)?;
        names.retain(|name| !name.starts_with('.'));
        names.sort_by_cached_key(|name| {
            self.0.join(name).metadata().and_then(|data| data.modified()).ok()
        });
        names.iter().rev().skip(KEPT).try_for_each(|name| files::remove(&self.0.join(name)))
    }
}
