//! Walks each kind of archive.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use host::files::MIB;

use super::decoders::zip_member;
use super::format::{self, Format};
use super::{Walker, git, is_clutter, tidy};
use crate::revision::{Cutoff, Revision};

const MAX_DEPTH: usize = 4;

impl Walker<'_> {
    pub(super) fn archive(
        &mut self,
        format: Format,
        prefix: &str,
        name: &str,
        file: File,
    ) -> Result<()> {
        ensure!(
            self.depth < MAX_DEPTH,
            "it is inside {MAX_DEPTH} other archives, which is too deep"
        );
        self.depth += 1;
        let walked = match format {
            Format::Zip => self.zip(prefix, file),
            Format::SevenZip => self.seven_zip(prefix, file),
            Format::Tar => self.tar(prefix, &mut BufReader::new(file)),
            Format::Bundle => git::bundle_as_tar(file, self.scratch).and_then(|(mut tar, note)| {
                self.contents.notes.extend(note);
                self.tar(prefix, &mut tar)
            }),
            Format::Compressed(method) => method
                .decoder(BufReader::new(file))
                .and_then(|stream| self.compressed(prefix, name, stream)),
            Format::Rar => Err(anyhow::anyhow!("rar archives cannot be read; ask for a zip")),
        };
        self.depth -= 1;
        walked
    }

    /// Adds a clone as it was at a commit. At its last one, it is added as it is.
    pub fn add_clone(&mut self, folder: &Path, revision: &Revision) -> Result<()> {
        let history = git::History::of_clone(folder, self.scratch)?;
        let cutoffs = match revision {
            Revision::LastBy(cutoffs) => cutoffs,
            Revision::Tag(tag) => {
                let tagged =
                    history.as_ref().and_then(|history| Some((history, history.tagged(tag)?)));
                let (history, commit) = tagged.with_context(|| format!("it has no tag `{tag}`"))?;
                self.contents.commit_time = Some((commit.time.clone(), commit.offset));
                return self.tar("", &mut history.as_tar(&commit)?);
            }
        };
        let Some(history) = history else { return self.add("", folder) };
        let last_by = |cutoff: &Cutoff| {
            history
                .commits
                .iter()
                .position(|commit| cutoff.admits(&commit.time, Some(commit.second)))
        };
        let later = cutoffs.iter().find_map(last_by).unwrap_or(0);
        let commit = &history.commits[later];
        self.contents.commit_time = Some((commit.time.clone(), commit.offset));
        if later == 0 {
            return self.add("", folder);
        }
        self.contents.doubts.push(format!(
            "graded commit {}, and left out {later} from after the deadline",
            &commit.id[..7]
        ));
        self.tar("", &mut history.as_tar(commit)?)
    }

    /// Mostly a tar archive, but it may be any one file.
    fn compressed(&mut self, prefix: &str, name: &str, mut stream: Box<dyn Read>) -> Result<()> {
        let mut start = Vec::new();
        stream
            .by_ref()
            .take(format::MAGIC_LENGTH)
            .read_to_end(&mut start)
            .context("it is damaged or cut short")?;
        let inner_name = name
            .rsplit('/')
            .next()
            .and_then(|name| name.rsplit_once('.'))
            .map_or(name, |(stem, _)| stem);
        let is_tar = Format::of(inner_name, &start) == Some(Format::Tar);
        let mut stream = io::Cursor::new(start).chain(stream);
        if is_tar {
            return self.tar(prefix, &mut stream);
        }
        let mut file = self.spool(&mut stream)?;
        let size = file.metadata()?.len();
        self.entry(&format!("{prefix}{inner_name}"), size, Some(&mut file))
    }

    fn zip(&mut self, prefix: &str, file: File) -> Result<()> {
        let mut zip = zip::ZipArchive::new(BufReader::new(file))
            .context("the zip archive is damaged or cut short")?;
        for index in 0..zip.len() {
            let raw = zip.by_index_raw(index)?;
            let (name, size) = (format!("{prefix}{}", tidy(raw.name_raw())), raw.size());
            let (is_folder, is_link) =
                (matches!(raw.name_raw().last(), Some(b'/' | b'\\')), raw.is_symlink());
            drop(raw);
            if is_link {
                self.entry(&name, 0, None)?;
            } else if is_clutter(&name) {
                self.pass_over(&name);
            } else if !is_folder {
                self.entry(&name, size, Some(&mut zip_member(&mut zip, index)?))?;
            }
        }
        Ok(())
    }

    fn seven_zip(&mut self, prefix: &str, file: File) -> Result<()> {
        const UNIX_LINK: u32 = 0o120_000 << 16;
        let damaged = "the 7z archive is damaged or encrypted";
        let mut archive =
            sevenz_rust2::ArchiveReader::new(BufReader::new(file), Default::default())
                .context(damaged)?;
        archive.set_thread_count(1);
        let mut result = Ok(());
        let walked = archive.for_each_entries(|entry, data| {
            if result.is_ok() && !entry.is_directory {
                let is_link = entry.windows_attributes & (0o170_000 << 16) == UNIX_LINK;
                result = self.entry(
                    &format!("{prefix}{}", tidy(entry.name.as_bytes())),
                    entry.size,
                    (!is_link).then_some(data),
                );
            }
            // Each entry's data follows the last one's, read or not.
            Ok(result.is_ok() && io::copy(data, &mut io::sink()).map(|_| true)?)
        });
        result.and(walked.context(damaged))
    }

    fn tar(&mut self, prefix: &str, stream: &mut dyn Read) -> Result<()> {
        let damaged = "the tar archive is damaged or cut short";
        let mut tar = tar::Archive::new(stream);
        for entry in tar.entries()? {
            let mut entry = entry.context(damaged)?;
            let (kind, size) = (entry.header().entry_type(), entry.size());
            if !kind.is_dir() && !kind.is_pax_global_extensions() {
                let name = format!("{prefix}{}", tidy(&entry.path_bytes()));
                self.entry(&name, size, kind.is_file().then_some(&mut entry))?;
            }
        }
        // A whole archive ends with more than the one empty block that has just been read.
        let rest = io::copy(&mut tar.into_inner().take(MIB), &mut io::sink()).context(damaged)?;
        ensure!(rest > 0, damaged);
        Ok(())
    }
}
