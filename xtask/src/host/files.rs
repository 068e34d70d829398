//! All access to files, so that every error names its file. A file is written whole or not at all.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use hmac_sha256::Hash as Sha256;
use walkdir::WalkDir;

use crate::host::terminal::note;

pub const MIB: u64 = 1 << 20;
/// Hidden, but part of a course.
const SETTINGS_FOLDERS: [&str; 4] = [".cargo", ".devcontainer", ".github", ".vscode"];

/// File contents by relative path, with `/` between the parts.
pub type FileSet = BTreeMap<String, Vec<u8>>;

/// Names the file in an I/O error.
pub trait OrCannot<T> {
    fn or_cannot(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T, E: std::error::Error + Send + Sync + 'static> OrCannot<T> for Result<T, E> {
    fn or_cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.with_context(|| format!("cannot {verb} {}", path.display()))
    }
}

/// Replaces a file in one step, making its folder if need be.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let attempt = || -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mode = if contents.as_ref().starts_with(b"#!/") { 0o777 } else { 0o666 };
        let permissions = fs::Permissions::from_mode(mode);
        let mut draft = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
        draft.write_all(contents.as_ref())?;
        draft.persist(path)?;
        Ok(())
    };
    attempt().or_cannot("write", path)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).or_cannot("read", path)
}

/// The first `limit` bytes of a file.
pub fn read_start(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(limit).read_to_end(&mut bytes).or_cannot("read", path)?;
    Ok(bytes)
}

/// At most `length` bytes, from `offset` on.
pub fn read_part(path: &Path, offset: u64, length: u64) -> Result<Vec<u8>> {
    let (mut file, mut bytes) = (open(path)?, Vec::new());
    file.seek(SeekFrom::Start(offset)).or_cannot("read", path)?;
    file.take(length).read_to_end(&mut bytes).or_cannot("read", path)?;
    Ok(bytes)
}

/// Makes a file of `size` bytes that is all zeros but for `parts`, each at its offset.
pub fn write_sparse<'a>(
    path: &Path,
    size: u64,
    parts: impl IntoIterator<Item = (u64, &'a [u8])>,
) -> Result<()> {
    let file = create(path)?;
    file.set_len(size).or_cannot("write", path)?;
    parts
        .into_iter()
        .try_for_each(|(offset, bytes)| file.write_all_at(bytes, offset))
        .or_cannot("write", path)
}

/// A note that an earlier run left, if it is there.
pub fn recall(path: &Path) -> Option<String> {
    fs::read_to_string(path).ok()
}

pub fn open(path: &Path) -> Result<File> {
    File::open(path).or_cannot("read", path)
}

pub fn create(path: &Path) -> Result<File> {
    File::create(path).or_cannot("write", path)
}

pub fn append(path: &Path, text: &str) -> Result<()> {
    let file = File::options().append(true).create(true).open(path);
    file.and_then(|mut file| file.write_all(text.as_bytes())).or_cannot("write", path)
}

pub fn rename(from: &Path, to: &Path) -> Result<()> {
    fs::rename(from, to).or_cannot("write", to)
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
    rename(path, &aside).map(|()| aside)
}

/// Makes `link` lead to `file`, which need not exist yet.
pub fn link(file: &Path, link: &Path) -> Result<()> {
    std::os::unix::fs::symlink(file, link).or_cannot("write", link)
}

/// Like [`link`], but makes the link's folder, and replaces what is there.
pub fn link_in_new_folder(file: &Path, path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), make_folder)?;
    remove(path)?;
    link(file, path)
}

pub fn real_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().or_cannot("open", path)
}

/// The names in a folder.
pub fn list(folder: &Path) -> Result<Vec<String>> {
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let entries = fs::read_dir(folder).or_cannot("read", folder)?;
    entries.map(|entry| entry.map(name).or_cannot("read", folder)).collect()
}

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).or_cannot("create", path)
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
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error).or_cannot("remove", path),
        _ => Ok(()),
    }
}

pub fn remove_empty_folder(path: &Path) -> Result<()> {
    fs::remove_dir(path).or_cannot("remove", path)
}

/// Gives a file a second name that survives the first being replaced.
pub fn keep_copy(from: &Path, to: &Path) -> Result<()> {
    fs::hard_link(from, to)
        .or_else(|_| fs::copy(from, to).map(drop))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}

/// Waits until no other run is using the folder. It is ours until the result is dropped.
pub fn lock(folder: &Path) -> Result<File> {
    make_folder(folder)?;
    let path = folder.join(".lock");
    let file = File::options().append(true).create(true).open(&path).or_cannot("write", &path)?;
    for attempt in 0.. {
        match file.try_lock() {
            Ok(()) => break,
            Err(TryLockError::WouldBlock) => {}
            Err(error) => bail!("cannot lock {}: {error}", path.display()),
        }
        if attempt == 20 {
            note!("Waiting for another run that is using {}", folder.display());
        }
        crate::host::stop::check_for_stop()?;
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(file)
}

/// Call this before blaming a kernel: on a full disk, tools fail in ways that look like its fault.
pub fn require_space(folder: &Path) -> Result<()> {
    let disk = rustix::fs::statvfs(folder).or_cannot("examine", folder)?;
    if disk.f_bavail.saturating_mul(disk.f_frsize) < 16 * MIB {
        bail!("the disk that holds {} is full; free some space and run again", folder.display());
    }
    Ok(())
}

/// Reads the files at or under each of `parts`, leaving out hidden files and editors' droppings.
pub fn read_all(root: &Path, parts: &[&str]) -> Result<FileSet> {
    let mut tree = FileSet::new();
    for part in parts {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_dropping = name.starts_with(".#") || name.ends_with(['~', '#']);
            let is_hidden = name.starts_with('.') && !SETTINGS_FOLDERS.contains(&&*name);
            entry.depth() == 0 || !(is_dropping || is_hidden)
        };
        for entry in WalkDir::new(root.join(part)).into_iter().filter_entry(is_wanted) {
            let path = entry?.into_path();
            if path.is_file() {
                tree.insert(path.strip_prefix(root)?.to_string_lossy().into_owned(), read(&path)?);
            }
        }
    }
    Ok(tree)
}

/// Makes `folder` hold exactly `tree`. Unchanged files keep their times, so builds stay warm.
pub fn mirror(tree: &FileSet, folder: &Path, is_output: impl Fn(&Path) -> bool) -> Result<()> {
    make_folder(folder)?;
    let inputs = WalkDir::new(folder).into_iter().filter_entry(|entry| !is_output(entry.path()));
    for entry in inputs.flatten().filter(|entry| !entry.file_type().is_dir()) {
        if !tree.contains_key(&*entry.path().strip_prefix(folder)?.to_string_lossy()) {
            remove(entry.path())?;
        }
    }
    for (name, contents) in tree {
        let path = folder.join(name);
        if fs::read(&path).ok().as_ref() != Some(contents) {
            write(&path, contents)?;
        }
    }
    Ok(())
}

/// Names some trees and facts by their contents.
pub fn fingerprint(trees: &[&FileSet], facts: &[&str]) -> String {
    let files = trees.iter().flat_map(|tree| tree.iter());
    let parts = files.flat_map(|(name, contents)| [name.as_bytes(), contents]);
    digest(parts.chain(facts.iter().map(|fact| fact.as_bytes())))
}

pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
