//! A file system that lasts between boots, in a file of the host's.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fs_err::{self as fs, File, OpenOptions};

use course::{Outcome, Test};
use emulator::disk::SECTOR;
use host::files::{self, MIB};
use host::scratch::Scratch;
use terminal::note;

const LIMIT_MIB: u64 = 8;

pub struct LastingDisk {
    file: PathBuf,
    /// The boot leaves its disk here, so that the file changes only once that is known to be wanted.
    draft: Scratch,
    _lock: File,
}

impl LastingDisk {
    /// Has `test` boot with the disk in `file`. It is formatted if it is new, or if `should_format`.
    pub fn attach(
        file: &Path,
        should_format: bool,
        test: &mut Test,
        scratch: &Path,
    ) -> Result<Self> {
        ensure!(
            test.expectation.is_unjudged,
            "{} is a test, which gets a disk of its own; leave out `--disk`",
            test.name
        );
        let lock = OpenOptions::new().append(true).create(true).open(file)?;
        let (file, size) = (files::real_path(file)?, lock.metadata()?.len());
        ensure!(
            lock.try_lock().is_ok(),
            "another run is using {}; end it, or choose another file with `--disk`",
            file.display()
        );
        ensure!(
            size.is_multiple_of(SECTOR as u64) && size <= LIMIT_MIB * MIB,
            "{} is not a disk, which is a whole number of sectors and at most {LIMIT_MIB} MiB; give `--disk` a new name",
            file.display()
        );
        let disk = Self { file, draft: Scratch::under(scratch)?, _lock: lock };
        let text = |path: &Path| {
            path.to_str()
                .map(String::from)
                .with_context(|| format!("rename {} in plain text", path.display()))
        };
        for boot in test.own_boots() {
            boot.saved_disk = Some(text(&disk.draft_file())?);
            if size > 0 && !should_format {
                boot.start_from(&text(&disk.file)?);
                boot.replaces_files = true;
            }
        }
        Ok(disk)
    }

    /// Keeps what the kernel has written. Unless all has gone as usual, the disk from before is kept too.
    pub fn save(self, is_usual: bool) -> Result<()> {
        if !self.draft_file().exists() {
            return Ok(());
        }
        if !is_usual && fs::metadata(&self.file)?.len() > 0 {
            let before = self.file.with_added_extension("before");
            files::write(&before, fs::read(&self.file)?)?;
            note!(
                "\nThe disk may have lost files, so a copy from before this boot is in {}",
                before.display()
            );
        }
        files::write(&self.file, fs::read(self.draft_file())?)
    }

    fn draft_file(&self) -> PathBuf {
        self.draft.path().join("disk")
    }
}

/// Whether the kernel has turned the machine off itself, and so has had its chance to write everything.
pub fn has_shut_down(outcome: &Outcome) -> bool {
    let rest = outcome.log.rsplit_once("\nExecution of '").map(|(_, rest)| rest);
    outcome.has_passed() && outcome.log.contains("Powering off")
        || rest.is_some_and(|rest| rest.contains("Powering off") && !rest.contains("PANIC"))
}

/// What to say after a failure on a disk that was not formatted for this boot.
pub const IF_DAMAGED: &str = "If the disk is damaged or is another kernel's, remove its file, or give `shell` the option `--format`.";
