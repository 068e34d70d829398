//! Opens what students sent, in a copy of the grader with limits of its own.
//!
//! A hostile archive can then use up only that process's memory and time.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use fs_err as fs;
use fs_err::File;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use course::submission::{Contents, Unusable};
use host::file_set::FileSet;
use host::files::{self, MIB};
use host::process::{self, Limits};
use host::scratch::Scratch;
use terminal::text;

use crate::archive::{self, Walker};
use crate::platform::{self, METADATA};
use crate::revision::Revision;

const MEMORY_MIB: u64 = 1024;
const SECONDS: u32 = 60;
const DOWNLOAD_SECONDS: u32 = 1200;
/// How much of a download is set aside for one student's file or folder.
const ITEM_LIMIT_MIB: u64 = 2048;

/// Some of a submission.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    /// A folder or a file, under a name. With no name, it is the whole submission.
    Path(String, PathBuf),
    /// Members of a download, set aside in a tar file.
    SetAside(PathBuf),
    Clone(PathBuf, Revision),
    Damaged(String),
}

#[derive(Serialize, Deserialize)]
enum Request {
    Read { uploads: Vec<Vec<Part>>, endings: Vec<String> },
    Split(PathBuf),
}

/// The names at the top of a download, each with what it holds.
pub type Items = BTreeMap<String, Part>;

/// Gives the design documents too. `uploads` are in the order in which they were sent.
pub fn read(
    uploads: Vec<Vec<Part>>,
    endings: &[&str],
    scratch: &Path,
) -> Result<(Contents, FileSet)> {
    let endings = endings.iter().map(|&ending| ending.into()).collect();
    let folder = Scratch::under(scratch)?;
    let (contents, documents): (_, Vec<String>) =
        ask(&Request::Read { uploads, endings }, SECONDS, folder.path())?;
    let read = |(number, name)| Ok((name, fs::read(document_file(folder.path(), number))?));
    Ok((contents, documents.into_iter().enumerate().map(read).collect::<Result<_>>()?))
}

fn document_file(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("document-{number}"))
}

/// Sets the items of a platform's download aside in `folder`. Returns none for any other zip.
pub fn split(zip: &Path, folder: &Path) -> Result<Items> {
    ask(&Request::Split(zip.to_owned()), DOWNLOAD_SECONDS, folder)
}

fn ask<T: DeserializeOwned>(request: &Request, seconds: u32, folder: &Path) -> Result<T> {
    files::write(&folder.join("request"), serde_json::to_vec(request)?)?;
    let limits = Limits {
        cpu_seconds: Some(seconds),
        memory_mib: Some(MEMORY_MIB),
        file_mib: Some(4 * ITEM_LIMIT_MIB),
    };
    let mut child = process::command(&process::own_program()?, limits)?;
    let finished = process::run(child.arg("unpack").arg(folder), &folder.join("log"))?;
    files::require_space(folder)?;
    match finished.status.code() {
        Some(0) => {}
        Some(2) => bail!(Unusable(finished.output.trim().trim_start_matches("error: ").into())),
        _ if finished.was_killed_from_outside() => {
            bail!("opening it was stopped ({})", finished.status)
        }
        _ => bail!(Unusable(format!(
            "opening it took over {MEMORY_MIB} MiB of memory or {seconds} s ({})",
            finished.status
        ))),
    }
    let answer = folder.join("answer");
    serde_json::from_slice(&fs::read(&answer)?)
        .with_context(|| format!("cannot read {}", answer.display()))
}

/// The other side of [`ask`].
pub fn serve(folder: &Path) -> Result<()> {
    let answer = match serde_json::from_slice(&fs::read(folder.join("request"))?)? {
        Request::Read { uploads, endings } => {
            serde_json::to_vec(&read_here(&uploads, &endings, folder)?)?
        }
        Request::Split(zip) => serde_json::to_vec(&split_here(&zip, folder)?)?,
    };
    files::write(&folder.join("answer"), answer)
}

fn read_here(
    uploads: &[Vec<Part>],
    endings: &[String],
    scratch: &Path,
) -> Result<(Contents, Vec<String>)> {
    let mut walker = Walker::new(endings, scratch);
    for (number, part) in uploads
        .iter()
        .enumerate()
        .flat_map(|(number, parts)| parts.iter().map(move |part| (number, part)))
    {
        walker.upload = number;
        match part {
            Part::Clone(path, revision) => walker.add_clone(path, revision)?,
            Part::Path(name, path) => walker.add(name, path)?,
            Part::Damaged(reason) => bail!("{reason}"),
            Part::SetAside(path) => {
                for entry in tar::Archive::new(BufReader::new(File::open(path)?)).entries()? {
                    let mut entry =
                        entry.with_context(|| format!("cannot read {}", path.display()))?;
                    let (name, size) = (archive::tidy(&entry.path_bytes()), entry.size());
                    let is_file = entry.header().entry_type().is_file();
                    walker.entry(&name, size, is_file.then_some(&mut entry))?;
                }
            }
        }
    }
    for (number, bytes) in walker.documents.values().enumerate() {
        files::write(&document_file(scratch, number), bytes)?;
    }
    Ok((walker.contents, walker.documents.into_keys().collect()))
}

fn split_here(path: &Path, folder: &Path) -> Result<Items> {
    let Ok(mut zip) = zip::ZipArchive::new(BufReader::new(File::open(path)?)) else {
        return Ok(Items::new());
    };
    let mut members = Vec::new();
    for index in 0..zip.len() {
        let raw = zip.by_index_raw(index)?;
        let name = archive::tidy(raw.name_raw());
        if !archive::is_clutter(&name) {
            members.push((name, index, raw.size(), raw.is_dir(), raw.is_symlink()));
        }
    }
    let names: Vec<_> = members.iter().map(|member| member.0.as_str()).collect();
    let Some(top) = platform::top_of_download(&names) else { return Ok(Items::new()) };

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (name, index, size, is_folder, is_link) in &members {
        let Some(inside) = name.strip_prefix(&top).filter(|inside| !inside.is_empty()) else {
            continue;
        };
        let (item, rest) = inside.split_once('/').unwrap_or((inside, ""));
        let group = groups.entry(item).or_default();
        group.extend(
            (!is_folder).then(|| (platform::name_inside(item, rest), *index, *size, *is_link)),
        );
    }
    let mut items = Items::new();
    for (number, (item, group)) in groups.into_iter().enumerate() {
        let file = folder.join(number.to_string());
        let mut set_aside = || -> Result<Part> {
            if group.iter().fold(0, |total: u64, member| total.saturating_add(member.2))
                > ITEM_LIMIT_MIB * MIB
            {
                bail!("it unpacks to over {ITEM_LIMIT_MIB} MiB");
            }
            if item == METADATA {
                let (_, index, size, _) = group.first().context("it is a folder")?;
                std::io::copy(
                    &mut archive::decoders::zip_member(&mut zip, *index)?.take(*size),
                    &mut File::create(&file)?,
                )?;
                return Ok(Part::Path(String::new(), file.clone()));
            }
            let mut tar = tar::Builder::new(File::create(&file)?);
            for (name, index, size, is_link) in &group {
                let mut header = tar::Header::new_gnu();
                header.set_size(*size);
                header.set_entry_type(if *is_link {
                    tar::EntryType::Fifo
                } else {
                    tar::EntryType::Regular
                });
                let mut data = archive::decoders::zip_member(&mut zip, *index)?;
                tar.append_data(
                    &mut header,
                    name.replace("../", "__/"),
                    data.by_ref().take(*size),
                )?;
                // Reading to the end is what checks it.
                anyhow::ensure!(data.read(&mut [0])? == 0, "it is longer than it says");
            }
            tar.finish()?;
            Ok(Part::SetAside(file.clone()))
        };
        let part = set_aside().unwrap_or_else(|error| {
            Part::Damaged(text::one_line(&format!("the download's copy is unreadable: {error:#}")))
        });
        items.insert(item.to_owned(), part);
    }
    Ok(items)
}
