//! What `fs_err` lacks. As there, every error names its file.

use std::fs::{Permissions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use fs_err as fs;
use fs_err::File;
use fs_err::os::unix::fs::{FileExt, symlink};
use terminal::{note, stop};

pub const MIB: u64 = 1 << 20;

/// Replaces a file in one step, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_bytes(path, contents.as_ref()).with_context(|| format!("cannot write {}", path.display()))
}

fn write_bytes(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let permissions =
        Permissions::from_mode(if contents.starts_with(b"#!/") { 0o777 } else { 0o666 });
    let mut draft = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
    draft.write_all(contents)?;
    draft.persist(path)?;
    Ok(())
}

/// The first `limit` bytes of a file.
pub fn read_start(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// At most `length` bytes, from `offset` on.
pub fn read_part(path: &Path, offset: u64, length: u64) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(offset))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Makes a file of `size` bytes that is all zeros but for `parts`, each at its offset.
pub fn write_sparse<'a>(
    path: &Path,
    size: u64,
    parts: impl IntoIterator<Item = (u64, &'a [u8])>,
) -> Result<()> {
    let file = File::create(path)?;
    file.set_len(size)?;
    for (offset, bytes) in parts {
        file.write_all_at(bytes, offset)?;
    }
    Ok(())
}

/// For a note that an earlier run may have left.
pub fn read_if_present(path: &Path) -> Option<String> {
    fs::read_to_string(path).ok()
}

pub fn append(path: &Path, text: &str) -> Result<()> {
    Ok(File::options().append(true).create(true).open(path)?.write_all(text.as_bytes())?)
}

/// Gives a file the first free name of `NAME.kept`, `NAME.kept-2` and so on, and returns that.
pub fn set_aside(path: &Path) -> Result<PathBuf> {
    let mut aside = path.with_added_extension("kept");
    for number in 2.. {
        if aside.symlink_metadata().is_err() {
            break;
        }
        aside = path.with_added_extension(format!("kept-{number}"));
    }
    fs::rename(path, &aside)?;
    Ok(aside)
}

/// Makes `link` lead to `file`, making the link's folder and replacing what is there.
pub fn link_in_new_folder(file: &Path, link: &Path) -> Result<()> {
    link.parent().map_or(Ok(()), fs::create_dir_all)?;
    remove(link)?;
    Ok(symlink(file, link)?)
}

/// For a path that the user gave, to whom "canonicalize" would mean nothing.
pub fn real_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().with_context(|| format!("cannot open {}", path.display()))
}

/// The names in a folder.
pub fn list(folder: &Path) -> Result<Vec<String>> {
    let entries = fs::read_dir(folder)?;
    entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
}

/// Whether `folder` can be written in, or made.
pub fn is_writable(folder: &Path) -> bool {
    let nearest = folder.ancestors().find(|place| place.exists());
    nearest.is_some_and(|place| {
        place.is_dir() && rustix::fs::access(place, rustix::fs::Access::WRITE_OK).is_ok()
    })
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    match removed {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
        _ => Ok(()),
    }
}

/// Gives a file a second name that survives the first being replaced.
pub fn keep_copy(from: &Path, to: &Path) -> Result<()> {
    Ok(fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))?)
}

/// Waits until no other run is using the folder. It is ours until the result is dropped.
pub fn lock(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder)?;
    let path = folder.join(".lock");
    let file = File::options().append(true).create(true).open(&path)?;
    for attempt in 0.. {
        match file.file().try_lock() {
            Ok(()) => break,
            Err(TryLockError::WouldBlock) => {}
            Err(error) => bail!("cannot lock {}: {error}", path.display()),
        }
        if attempt == 20 {
            note!("Waiting for another run that is using {}", folder.display());
        }
        stop::check_for_stop()?;
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(file)
}

/// Call this before blaming a kernel: on a full disk, tools fail in ways that look like its fault.
pub fn require_space(folder: &Path) -> Result<()> {
    let disk = rustix::fs::statvfs(folder)
        .with_context(|| format!("cannot examine {}", folder.display()))?;
    if disk.f_bavail.saturating_mul(disk.f_frsize) < 16 * MIB {
        bail!("the disk that holds {} is full; free some space and run again", folder.display());
    }
    Ok(())
}
