//! The zips that Moodle and Canvas take feedback in.

use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use fs_err as fs;
use regex::regex;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::names::ARCHIVE;
use crate::platform::{Label, Platform};
use crate::record::Class;
use crate::row::Row;

const PAGE: &str = "feedback.html";

/// The name that takes a file to this student, if their platform has one.
pub fn name_for(row: &Row, class: &Class) -> Option<String> {
    // Only the worksheet tells a student's number from a group's, which may be another student's too.
    if let Some((roster, index)) = class.class_list.as_ref().zip(row.student)
        && roster.platform == Some(Platform::Moodle)
    {
        // Moodle splits the name at its underscores, and before 4.1 it wants one at the end.
        let name = regex!(r"[_/\\\p{C}]").replace_all(&row.name, " ");
        let mut uploads = class.origins.values().filter_map(|origin| origin.upload.as_ref());
        let is_older = uploads.any(|upload| upload.contains("_assignsubmission_file_"));
        let (id, end) = (roster.students[index].ids.first()?, if is_older { "_" } else { "" });
        let is_number = regex!("^[0-9]+$").is_match(id);
        return is_number.then(|| format!("{name}_{id}_assignsubmission_file{end}/{PAGE}"));
    }
    // Canvas takes only the names of a student's own uploads.
    let label = Label::read(row.upload.as_ref()?)?;
    let is_own = label.id.trim_start_matches('0') == row.id.trim_start_matches('0')
        || row.other_ids.contains(&label.id);
    (label.platform == Platform::Canvas && is_own).then_some(label.item)
}

/// Canvas shows the file under the name of the student's upload, so it must be of the same kind.
pub fn contents(name: &str, page: &Path, text: impl Fn() -> Result<String>) -> Result<Vec<u8>> {
    let (name, page) = (name.to_lowercase(), fs::read(page)?);
    let in_tar = || {
        let (mut tar, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
        header.set_size(page.len() as u64);
        header.set_mode(0o644);
        tar.append_data(&mut header, PAGE, &*page).and_then(|()| tar.into_inner())
    };
    if name.ends_with(".html") {
        Ok(page)
    } else if name.ends_with(".zip") {
        zip([Ok((PAGE.into(), page))].into_iter(), "")
    } else if name.ends_with("gz") {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
        gzip.write_all(&in_tar()?)?;
        Ok(gzip.finish()?)
    } else if ARCHIVE.is_match(&name) {
        Ok(in_tar()?)
    } else {
        Ok(text()?.into())
    }
}

pub fn zip(
    files: impl Iterator<Item = Result<(String, Vec<u8>)>>,
    comment: &str,
) -> Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for file in files {
        let (name, contents) = file?;
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1)))?;
        zip.write_all(&contents)?;
    }
    zip.set_comment(comment)?;
    Ok(zip.finish()?.into_inner())
}
