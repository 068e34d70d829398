//! The checksum that POSIX's `cksum` prints.

use crc::{CRC_32_CKSUM, Crc, Digest};

pub(crate) static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_CKSUM);

pub(crate) fn cksum(bytes: &[u8]) -> u32 {
    let mut digest = CRC.digest();
    digest.update(bytes);
    with_length(digest, bytes.len())
}

/// `cksum` ends with the bytes of the length, as far as the last that is not zero.
pub(crate) fn with_length(mut digest: Digest<u32>, length: usize) -> u32 {
    let significant = (usize::BITS - length.leading_zeros()).div_ceil(8) as usize;
    digest.update(&length.to_le_bytes()[..significant]);
    digest.finalize()
}
