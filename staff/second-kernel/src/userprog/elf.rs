//! Reading executables. An ELF file begins with a header, which leads to a table of segments.

use machine::user::{PAGE_SIZE, USER_END};

use crate::filesys::File;

/// 32 bits, little-endian, version 1.
const MAGIC: &[u8] = b"\x7fELF\x01\x01\x01";
const EXECUTABLE_FOR_I386: usize = 2 | 3 << 16;
const HEADER_SIZE: usize = 52;
const SEGMENT_HEADER_SIZE: usize = 32;

/// Kinds of segment. Those for dynamic linking cannot be run, and the others do not matter.
const LOADABLE: usize = 1;
const FOR_DYNAMIC_LINKING: [usize; 3] = [2, 3, 5];
const WRITABLE_FLAG: usize = 2;

/// One page of a program's memory, as it starts out.
pub(crate) struct Page {
    pub(crate) address: usize,
    /// The page begins with `file_bytes` from this place in the file, and the rest of it is zeros.
    pub(crate) offset: usize,
    pub(crate) file_bytes: usize,
    pub(crate) is_writable: bool,
}

/// Calls `add` with each of the program's pages, and returns the address at which it starts.
/// `None` if the file is not a sound executable, or if `add` returns `None`.
pub(crate) fn read(file: &File, mut add: impl FnMut(Page) -> Option<()>) -> Option<usize> {
    let header: [u8; HEADER_SIZE] = read_exactly(file, 0)?;
    let [kind, _, entry, table] = words(&header[16..]);
    let [entry_size, count] =
        [42, 44].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
    if !header.starts_with(MAGIC)
        || kind != EXECUTABLE_FOR_I386
        || entry_size != SEGMENT_HEADER_SIZE
    {
        return None;
    }
    for index in 0..count {
        let segment: [u8; SEGMENT_HEADER_SIZE] =
            read_exactly(file, table.checked_add(index * entry_size)?)?;
        match words(&segment) {
            [LOADABLE] => add_segment(file, &segment, &mut add)?,
            [kind] if FOR_DYNAMIC_LINKING.contains(&kind) => return None,
            _ => {}
        }
    }
    Some(entry)
}

/// Anyone can write a file, so each number is checked before it is used.
fn add_segment(file: &File, header: &[u8], add: &mut impl FnMut(Page) -> Option<()>) -> Option<()> {
    let [_, offset, start, _, file_size, memory_size, flags] = words(header);
    let (end, lead) = (start.checked_add(memory_size)?, start % PAGE_SIZE);
    let is_in_file = file_size <= memory_size
        && (file_size == 0 || offset.checked_add(file_size)? <= file.len());
    // Page 0 is never mapped, so that a null pointer always faults.
    if !is_in_file || start < PAGE_SIZE || end > USER_END || offset % PAGE_SIZE != lead {
        return None;
    }
    let (mut offset, mut bytes_left) =
        (offset - lead, if file_size > 0 { lead + file_size } else { 0 });
    for address in (start - lead..end).step_by(PAGE_SIZE) {
        let file_bytes = bytes_left.min(PAGE_SIZE);
        add(Page { address, offset, file_bytes, is_writable: flags & WRITABLE_FLAG != 0 })?;
        (offset, bytes_left) = (offset + file_bytes, bytes_left - file_bytes);
    }
    Some(())
}

fn read_exactly<const LENGTH: usize>(file: &File, offset: usize) -> Option<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    (file.read_at(offset, &mut bytes) == LENGTH).then_some(bytes)
}

/// The first few 32-bit numbers in `bytes`.
fn words<const COUNT: usize>(bytes: &[u8]) -> [usize; COUNT] {
    core::array::from_fn(|index| u32::from_le_bytes(bytes.as_chunks().0[index]) as usize)
}
