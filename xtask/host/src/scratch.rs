//! Folders that last for one run. Those that a killed run leaves behind go after a day.

use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use fs_err as fs;
use fs_err::File;
use regex::regex;
use tempfile::TempDir;

use crate::files;

const KEPT_FOR: Duration = Duration::from_secs(24 * 3600);

/// It is removed when dropped.
pub struct Scratch {
    folder: TempDir,
    _in_use: InUse,
}

/// While this lives, no run clears a folder away, however old it is.
pub struct InUse {
    _lock: Option<File>,
}

impl Scratch {
    pub fn under(parent: &Path) -> Result<Self> {
        fs::create_dir_all(parent)?;
        clear_abandoned(parent);
        let folder = tempfile::tempdir_in(parent)?;
        Ok(Self { _in_use: InUse::mark(folder.path()), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

impl InUse {
    /// Where a folder cannot be locked or changed, it cannot be cleared away either.
    pub fn mark(folder: &Path) -> Self {
        let lock = File::open(folder).ok().filter(|folder| folder.file().try_lock_shared().is_ok());
        let _ = lock.as_ref().map(|folder| folder.set_modified(SystemTime::now()));
        Self { _lock: lock }
    }
}

/// The grader's own folders have a temporary name, or a digest for one.
fn clear_abandoned(parent: &Path) {
    for name in files::list(parent).unwrap_or_default() {
        if regex!(r"^(\.tmp\w{6}|[0-9a-f]{32})$").is_match(&name)
            && let Ok(folder) = File::open(parent.join(&name))
            && let Ok(changed) = folder.metadata().and_then(|data| data.modified())
            && changed.elapsed().is_ok_and(|age| age > KEPT_FOR)
            && folder.file().try_lock().is_ok()
        {
            // Another run may be removing it too.
            let _ = files::remove(&parent.join(name));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_old_folders_of_ours_that_nobody_uses_are_cleared() {
        let parent = tempfile::tempdir().unwrap();
        let in_use = Scratch::under(parent.path()).unwrap();
        let [abandoned, mine] = [".tmpAbC123", "mine"].map(|name| parent.path().join(name));
        for folder in [in_use.path(), &abandoned, &mine] {
            fs::create_dir_all(folder).unwrap();
            File::open(folder).unwrap().set_modified(SystemTime::now() - 2 * KEPT_FOR).unwrap();
        }
        Scratch::under(parent.path()).unwrap();
        assert_eq!([in_use.path(), &abandoned, &mine].map(Path::exists), [true, false, true]);
    }
}
