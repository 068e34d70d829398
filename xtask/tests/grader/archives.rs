//! Packs files as students and platforms do.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use zip::CompressionMethod;

use crate::support::{contents, repository};

pub type Files = BTreeMap<String, Vec<u8>>;

fn sources(folder: &str, prefix: &str) -> Files {
    let files = contents(&repository().join(folder));
    files.into_iter().map(|(name, text)| (format!("{prefix}{name}"), text.into_bytes())).collect()
}

pub fn solved(prefix: &str) -> Files {
    let mut files = sources("kernel/src", prefix);
    let later = ["bitmap", "devices", "filesys", "mutex", "userprog", "vm"];
    files.retain(|name, _| !later.iter().any(|module| name[prefix.len()..].starts_with(module)));
    files
}

pub fn second(prefix: &str) -> Files {
    sources("staff/second-kernel/src", prefix)
}

pub fn starter(prefix: &str) -> Files {
    sources("staff/starter/src", prefix)
}

pub fn one(name: &str, bytes: impl Into<Vec<u8>>) -> Files {
    [(name.to_owned(), bytes.into())].into()
}

/// Later files replace earlier ones.
pub fn all(sets: impl IntoIterator<Item = Files>) -> Files {
    sets.into_iter().flatten().collect()
}

pub fn zip(files: &Files) -> Vec<u8> {
    zip_by(CompressionMethod::Deflated, files)
}

pub fn zip_by(method: CompressionMethod, files: &Files) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Deflate with no match of the greatest length is also Deflate64, so only the headers change.
pub fn zip_by_deflate64(files: &Files) -> Vec<u8> {
    let mut bytes = zip(files);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes.clone())).unwrap();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).unwrap();
        bytes[member.header_start() as usize + 8] = 9;
        bytes[member.central_header_start() as usize + 10] = 9;
    }
    bytes
}

pub fn tar(files: &Files) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_old();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, &bytes[..]).unwrap();
    }
    tar.into_inner().unwrap()
}

pub fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut writer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

pub fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut writer =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

pub fn seven_zip(files: &Files) -> Vec<u8> {
    let mut writer = sevenz_rust2::ArchiveWriter::new(Cursor::new(Vec::new())).unwrap();
    for (name, bytes) in files {
        writer
            .push_archive_entry(sevenz_rust2::ArchiveEntry::new_file(name), Some(&bytes[..]))
            .unwrap();
    }
    writer.finish().unwrap().into_inner()
}
