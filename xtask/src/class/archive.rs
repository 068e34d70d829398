//! Walks a submission's folder or archive. Nothing is unpacked to disk, and no link is followed.

use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::MultiGzDecoder;
use walkdir::WalkDir;

use crate::host::files::{self, MIB, OrCannot};

const ARCHIVE_LIMIT_MIB: u64 = 256;
const UNPACKED_LIMIT_MIB: u64 = 1024;
const ENTRY_LIMIT: usize = 50_000;
const NAME_LIMIT: usize = 1000;
pub const FILE_LIMIT: u64 = MIB;

pub enum Content {
    File(Vec<u8>),
    /// A file of over [`FILE_LIMIT`], which is not read.
    Large,
    /// A link, a device or the like.
    Special,
}

/// Calls `visit` with each entry's name, in which `/` separates the parts.
pub fn walk(path: &Path, visit: &mut dyn FnMut(String, Content) -> Result<()>) -> Result<()> {
    let mut walker = Walker { visit, entries: 0, bytes: 0 };
    if path.is_dir() {
        return walker.folder(path);
    }
    ensure!(path.is_file(), "it is neither a folder nor an archive");
    let mut file = files::open(path)?;
    let size = file.metadata().or_cannot("read", path)?.len();
    ensure!(
        size <= ARCHIVE_LIMIT_MIB * MIB,
        "it is over {ARCHIVE_LIMIT_MIB} MiB; leave out the target folder"
    );
    let mut start = Vec::new();
    file.by_ref().take(262).read_to_end(&mut start).or_cannot("read", path)?;
    file.rewind().or_cannot("read", path)?;
    let file = BufReader::new(file);
    match start[..] {
        [b'P', b'K', ..] => walker.zip(file),
        [0x1f, 0x8b, ..] => walker.tar(MultiGzDecoder::new(file)),
        _ if start.ends_with(b"ustar") => walker.tar(file),
        _ => bail!("it is not a zip or tar.gz archive"),
    }
}

/// Build products and what version control and file managers leave behind.
fn is_clutter(name: &str) -> bool {
    let outside_kernel = name.split("kernel/src/").next().unwrap_or(name);
    outside_kernel.split('/').any(|part| part == "target")
        || name
            .split('/')
            .any(|part| matches!(part, ".git" | "__MACOSX" | ".DS_Store") || part.starts_with("._"))
}

struct Walker<'a> {
    visit: &'a mut dyn FnMut(String, Content) -> Result<()>,
    entries: usize,
    bytes: u64,
}

impl Walker<'_> {
    fn folder(&mut self, root: &Path) -> Result<()> {
        let name_of =
            |path: &Path| path.strip_prefix(root).unwrap_or(path).to_string_lossy().into_owned();
        for entry in
            WalkDir::new(root).into_iter().filter_entry(|entry| !is_clutter(&name_of(entry.path())))
        {
            let entry = entry?;
            let size = entry.metadata()?.len();
            self.count(size.min(FILE_LIMIT))?;
            if entry.file_type().is_file() {
                self.entry(&name_of(entry.path()), size, Some(&mut files::open(entry.path())?))?;
            } else if !entry.file_type().is_dir() && entry.depth() > 0 {
                self.entry(&name_of(entry.path()), 0, None)?;
            }
        }
        Ok(())
    }

    fn zip(&mut self, file: impl Read + Seek) -> Result<()> {
        let mut zip = zip::ZipArchive::new(file).context("the zip archive is damaged")?;
        for index in 0..zip.len() {
            self.count(zip.by_index_raw(index)?.size())?;
        }
        for index in 0..zip.len() {
            let mut entry = zip
                .by_index(index)
                .context("the zip archive is encrypted, or not compressed with deflate")?;
            // Some Windows tools write backslashes.
            let (name, size) =
                (String::from_utf8_lossy(entry.name_raw()).replace('\\', "/"), entry.size());
            if !name.ends_with('/') {
                let is_file = !entry.is_symlink();
                self.entry(&name, size, is_file.then_some(&mut entry))?;
            }
        }
        Ok(())
    }

    fn tar(&mut self, stream: impl Read) -> Result<()> {
        let mut tar = tar::Archive::new(stream.take(UNPACKED_LIMIT_MIB * MIB));
        for entry in tar.entries()? {
            let mut entry = entry.context("the tar archive is damaged")?;
            let (kind, size) = (entry.header().entry_type(), entry.size());
            self.count(size)?;
            if !kind.is_dir() && !kind.is_pax_global_extensions() {
                let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
                self.entry(&name, size, kind.is_file().then_some(&mut entry))?;
            }
        }
        Ok(())
    }

    fn count(&mut self, size: u64) -> Result<()> {
        crate::host::stop::check_for_stop()?;
        self.entries += 1;
        self.bytes = self.bytes.saturating_add(size);
        ensure!(
            self.entries <= ENTRY_LIMIT,
            "it has over {ENTRY_LIMIT} entries; leave out the target folder"
        );
        ensure!(
            self.bytes <= UNPACKED_LIMIT_MIB * MIB,
            "it unpacks to over {UNPACKED_LIMIT_MIB} MiB; leave out the target folder"
        );
        Ok(())
    }

    fn entry(&mut self, name: &str, size: u64, file: Option<&mut dyn Read>) -> Result<()> {
        ensure!(name.len() <= NAME_LIMIT, "it has a path of over {NAME_LIMIT} bytes");
        let name = name.trim_start_matches("./");
        if is_clutter(name) {
            return Ok(());
        }
        let content = match file {
            None => Content::Special,
            Some(_) if size > FILE_LIMIT => Content::Large,
            Some(file) => {
                // An archive may understate a size.
                let mut bytes = Vec::new();
                file.take(size + 1)
                    .read_to_end(&mut bytes)
                    .with_context(|| format!("cannot read {name}"))?;
                ensure!(bytes.len() as u64 == size, "{name} is damaged");
                Content::File(bytes)
            }
        };
        (self.visit)(name.to_owned(), content)
    }
}
