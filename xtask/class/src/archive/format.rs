//! Tells archives by their first bytes.

use regex::regex;

pub(super) const MAGIC_LENGTH: u64 = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Zip,
    SevenZip,
    Tar,
    Bundle,
    Compressed(Method),
    Rar,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Format {
    pub fn of(name: &str, start: &[u8]) -> Option<Self> {
        let name = name.to_lowercase();
        Some(match start {
            // These are zips too, but nobody's kernel is in one.
            _ if regex!(r"\.(docx|xlsx|pptx|od[tsp]|pages|key|jar|epub)$").is_match(&name) => {
                return None;
            }
            [b'P', b'K', 3 | 5 | 7, ..] => Self::Zip,
            [b'7', b'z', 0xbc, 0xaf, ..] => Self::SevenZip,
            [b'R', b'a', b'r', b'!', ..] => Self::Rar,
            [0x1f, 0x8b, ..] => Self::Compressed(Method::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Compressed(Method::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Compressed(Method::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Compressed(Method::Zstd),
            _ if start.starts_with(b"# v2 git bundle") || start.starts_with(b"# v3 git bundle") => {
                Self::Bundle
            }
            _ if is_tar_header(start) || name.ends_with(".tar") => Self::Tar,
            // Whatever is in it, it was meant as an archive, so failing to open it is worth a word.
            _ if regex!(r"\.(zip|7z|rar|tgz|gz|bz2|xz|zst|bundle)$").is_match(&name) => Self::Zip,
            _ => return None,
        })
    }
}

/// The oldest tar files have no mark but their checksum.
fn is_tar_header(start: &[u8]) -> bool {
    start.len() == 512 && {
        let mut header = tar::Header::from_byte_slice(start).clone();
        let stated = header.cksum().ok();
        header.set_cksum();
        stated.is_some() && stated == header.cksum().ok()
    }
}
