//! Walks a submission's folders and archives, and the archives inside those.
//!
//! No name in an archive is ever used as a path, and no link is followed.

pub mod decoders;
mod format;
mod git;
mod packed;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fs_err as fs;
use regex::regex;
use walkdir::WalkDir;

use course::submission::{Contents, without_copy_mark};
use host::file_set::FileSet;
use host::files::{self, MIB};
use host::{digest, encoding};
use terminal::text;

use crate::documents;
use format::Format;

const UNPACKED_LIMIT_MIB: u64 = 1024;
const ENTRY_LIMIT: usize = 50_000;
/// For what does not count against those: build products, and the archives that may hold some.
const PASSED_OVER_LIMIT_MIB: u64 = 8192;
const INNER_ARCHIVE_LIMIT_MIB: u64 = 2048;
const SOURCES_LIMIT_MIB: u64 = 32;
const NAME_LIMIT: usize = 1000;
const FILE_LIMIT: u64 = MIB;

/// Ends the walk from any depth, unlike the damage in one inner archive.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct OverLimit(String);

pub struct Walker<'a> {
    /// How the names of source files end.
    endings: &'a [String],
    /// For archives that must be read out of order.
    scratch: &'a Path,
    pub contents: Contents,
    pub documents: FileSet,
    /// How many uploads came before the one at hand.
    pub upload: usize,
    depth: usize,
    entries: usize,
    unpacked: u64,
    passed_over: u64,
    spooled: u64,
    source_bytes: u64,
}

/// Build products and what version control and file managers leave behind.
pub fn is_clutter(name: &str) -> bool {
    let mut is_in_sources = false;
    name.split('/').any(|part| {
        is_in_sources = part.eq_ignore_ascii_case("src") || (is_in_sources && part == "target");
        (part == "target" && !is_in_sources)
            || matches!(part, ".git" | "__MACOSX" | ".DS_Store")
            || part.starts_with("._")
    })
}

/// Whatever its name.
pub fn is_archive(path: &Path) -> Result<bool> {
    Ok(format_of(path)?.is_some())
}

fn format_of(path: &Path) -> Result<Option<Format>> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Ok(Format::of(&name, &files::read_start(path, format::MAGIC_LENGTH)?))
}

/// Some Windows tools write backslashes, and tar keeps a leading `/` or `../` if asked.
pub fn tidy(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name).replace('\\', "/");
    let parts = name.split('/').filter(|part| !part.is_empty() && *part != ".");
    parts.skip_while(|part| *part == "..").collect::<Vec<_>>().join("/")
}

impl<'a> Walker<'a> {
    pub fn new(endings: &'a [String], scratch: &'a Path) -> Self {
        let contents = Contents::default();
        Self {
            endings,
            scratch,
            contents,
            documents: FileSet::new(),
            upload: 0,
            depth: 0,
            entries: 0,
            unpacked: 0,
            passed_over: 0,
            spooled: 0,
            source_bytes: 0,
        }
    }

    /// Adds a folder, a file or an archive under `name`. One with no name is the whole submission.
    pub fn add(&mut self, name: &str, path: &Path) -> Result<()> {
        let prefix = if name.is_empty() { String::new() } else { format!("{name}/") };
        if path.is_dir() {
            return self.folder(&prefix, path);
        }
        ensure!(path.is_file(), "it is neither a folder nor a file");
        let own_name = path.file_name().unwrap_or_default().to_string_lossy();
        match format_of(path)? {
            Some(format) if name.is_empty() => {
                self.archive(format, "", &own_name, fs::File::open(path)?.into_file())
            }
            _ => self.file_at(if name.is_empty() { &own_name } else { name }, path),
        }
    }

    fn folder(&mut self, prefix: &str, root: &Path) -> Result<()> {
        let name_of = |path: &Path| {
            format!(
                "{prefix}{}",
                tidy(path.strip_prefix(root).unwrap_or(path).as_os_str().as_encoded_bytes())
            )
        };
        let mut clutter = Vec::new();
        for entry in WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|entry| {
            !is_clutter(&name_of(entry.path())) || {
                clutter.push(name_of(entry.path()));
                false
            }
        }) {
            let entry = entry?;
            if entry.file_type().is_file() {
                self.file_at(&name_of(entry.path()), entry.path())?;
            } else if !entry.file_type().is_dir() && entry.depth() > 0 {
                self.entry(&name_of(entry.path()), 0, None)?;
            }
        }
        clutter.iter().for_each(|name| self.pass_over(name));
        Ok(())
    }

    /// Records the outermost part of the path that makes it clutter.
    fn pass_over(&mut self, name: &str) {
        let mut folders = name.match_indices('/').map(|(slash, _)| &name[..slash]);
        let outermost = folders.find(|folder| is_clutter(folder)).unwrap_or(name);
        if self.contents.clutter.len() < ENTRY_LIMIT {
            self.contents.clutter.insert(text::shorten(outermost, NAME_LIMIT));
        }
    }

    fn file_at(&mut self, name: &str, path: &Path) -> Result<()> {
        let mut file = fs::File::open(path)?;
        let size = file.metadata()?.len();
        self.entry(name, size, Some(&mut file))
    }

    /// `data` is `None` for a link, a device or the like.
    pub fn entry(&mut self, name: &str, size: u64, data: Option<&mut dyn Read>) -> Result<()> {
        if is_clutter(name) {
            self.pass_over(name);
            return charge(
                &mut self.passed_over,
                size,
                PASSED_OVER_LIMIT_MIB,
                "its build products unpack to",
            );
        }
        self.entries += 1;
        if self.entries > ENTRY_LIMIT || name.len() > NAME_LIMIT {
            bail!(OverLimit(format!(
                "it has over {ENTRY_LIMIT} files, or a path of over {NAME_LIMIT} bytes"
            )));
        }
        self.contents
            .upload_order
            .insert(name.split('/').next().unwrap_or(name).into(), self.upload);
        let Some(data) = data else {
            self.contents.digests.insert(name.into(), String::new());
            return Ok(());
        };
        let (damaged, mut bytes) =
            (|| format!("{} is damaged or cut short", text::one_line(name)), Vec::new());
        data.take(format::MAGIC_LENGTH).read_to_end(&mut bytes).with_context(damaged)?;
        let is_document = size <= documents::SIZE_LIMIT
            && self.documents.len() < documents::COUNT_LIMIT
            && documents::is_document(name);
        if let Some(format) = Format::of(name, &bytes) {
            let file = self.spool(&mut io::Cursor::new(bytes).chain(data)).with_context(damaged)?;
            return self.inner_archive(format, name, file);
        }

        charge(&mut self.unpacked, size, UNPACKED_LIMIT_MIB, "it unpacks to")?;
        let is_source = self
            .endings
            .iter()
            .any(|ending| without_copy_mark(name).to_lowercase().ends_with(ending));
        let limit = if is_document { documents::SIZE_LIMIT } else { FILE_LIMIT };
        if size > limit {
            bytes.clear();
            self.contents.too_large.extend(is_source.then(|| name.to_owned()));
        } else {
            // An archive may understate a size.
            data.take(limit + 1).read_to_end(&mut bytes).with_context(damaged)?;
            ensure!(bytes.len() as u64 == size, damaged());
        }
        self.contents.digests.insert(name.into(), digest::of_text(&bytes));
        if is_source {
            charge(
                &mut self.source_bytes,
                bytes.len() as u64,
                SOURCES_LIMIT_MIB,
                "its sources come to",
            )?;
            let (source, encoding) = encoding::decode_any(&bytes);
            self.contents.notes.extend(
                encoding.map(|encoding| format!("read {} as {encoding}", text::one_line(name))),
            );
            self.contents.sources.insert(name.into(), source);
        } else if is_document {
            self.documents.insert(name.into(), bytes);
        }
        Ok(())
    }

    /// One that cannot be read is noted, and nothing is taken from it.
    fn inner_archive(&mut self, format: Format, name: &str, file: File) -> Result<()> {
        let is_one_file = matches!(format, Format::Compressed(_))
            && regex!(r"(?i)\.(rs|c|h)\.\w+$").is_match(name);
        let prefix = if is_one_file {
            name[..name.rfind('/').map_or(0, |end| end + 1)].to_owned()
        } else {
            format!("{name}/")
        };
        match self.archive(format, &prefix, name, file) {
            Err(error) if !error.is::<OverLimit>() => {
                let inside = format!("{name}/");
                self.contents.sources.retain(|path, _| !path.starts_with(&inside));
                self.contents.digests.retain(|path, _| !path.starts_with(&inside));
                self.contents
                    .unopened
                    .push(text::one_line(&format!("cannot open {name}: {error}")));
                Ok(())
            }
            other => {
                self.contents.archives.extend((!is_one_file).then(|| name.to_owned()));
                other
            }
        }
    }

    fn spool(&mut self, stream: &mut dyn Read) -> Result<File> {
        let mut file = tempfile::tempfile_in(self.scratch)?;
        let room = (INNER_ARCHIVE_LIMIT_MIB * MIB).saturating_sub(self.spooled);
        let size = io::copy(&mut stream.take(room + 1), &mut file)?;
        charge(&mut self.spooled, size, INNER_ARCHIVE_LIMIT_MIB, "the archives inside it come to")?;
        file.rewind()?;
        Ok(file)
    }
}

fn charge(total: &mut u64, size: u64, limit_mib: u64, what: &str) -> Result<()> {
    *total = total.saturating_add(size);
    ensure!(*total <= limit_mib * MIB, OverLimit(format!("{what} over {limit_mib} MiB")));
    Ok(())
}
