//! Undoes compression.

use std::io::{self, BufRead, Read, Seek};

use anyhow::{Context, Result};
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};
use zip::{CompressionMethod, ZipArchive};

use super::format::Method;

impl Method {
    pub(super) fn decoder<'a>(self, stream: impl BufRead + 'a) -> Result<Box<dyn Read + 'a>> {
        // Not generic, so that the decoders are not compiled again for each kind of stream.
        let stream: Box<dyn BufRead + 'a> = Box::new(stream);
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(stream)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(stream)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new(stream, true)),
            Self::Zstd => Box::new(ZstdFrames(Some(
                StreamingDecoder::new(stream).context("it is damaged or cut short")?,
            ))),
        })
    }
}

/// A zstd stream may be several frames, one after another.
struct ZstdFrames<R: BufRead>(Option<StreamingDecoder<R, FrameDecoder>>);

impl<R: BufRead> Read for ZstdFrames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut frame) = self.0.take() {
            let count = frame.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                self.0 = Some(frame);
                return Ok(count);
            }
            let mut rest = frame.into_inner();
            if !rest.fill_buf()?.is_empty() {
                self.0 = Some(StreamingDecoder::new(rest).map_err(io::Error::other)?);
            }
        }
        Ok(0)
    }
}

/// The contents of one file in a zip.
pub fn zip_member<'a>(
    zip: &'a mut ZipArchive<impl Read + Seek>,
    index: usize,
) -> Result<Box<dyn Read + 'a>> {
    // The zip crate's own zstd would bring in a C library.
    if zip.by_index_raw(index)?.compression() == CompressionMethod::ZSTD {
        return Method::Zstd.decoder(io::BufReader::new(zip.by_index_raw(index)?));
    }
    Ok(Box::new(
        zip.by_index(index)
            .context("the zip archive is encrypted, or uses a rare compression method")?,
    ))
}
