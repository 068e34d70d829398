//! Puts a compiled script into the interpreter's own file, as further segments.
//!
//! So a process needs no call but `exec` to get its steps, and each test has just the memory that it asks for.

use anyhow::{Context, Result};

use super::code::{CODE, DATA, MEMORY};

const PAGE: usize = 4096;
const LOADABLE: u64 = 1;
const READ_ONLY: u64 = 5;
const WRITABLE: u64 = 6;

/// What `fill` writes, and `compare` expects, at this place in the pattern. It is never 0.
pub(super) fn pattern(place: u32) -> u8 {
    (place % 251 + 1) as u8
}

/// `interpreter` is an ELF file of 32 or 64 bits.
pub(super) fn link(
    interpreter: &[u8],
    code: &[u8],
    data_size: u32,
    memory_size: u32,
) -> Result<Vec<u8>> {
    let is_wide = interpreter.get(4) == Some(&2);
    // Where the header has the table's offset and length, and the size of a word and of an entry.
    let (table_at, count_at, word, entry) = if is_wide { (32, 56, 8, 56) } else { (28, 44, 4, 32) };
    let old_table = || {
        let start = u32::from_le_bytes(*interpreter.get(table_at..)?.first_chunk()?) as usize;
        interpreter.get(start..start + entry * usize::from(*interpreter.get(count_at)?))
    };
    let entries = old_table().context("the interpreter's file is damaged")?.chunks(entry);
    let mut table = entries.filter(|entry| entry[..4] == [1, 0, 0, 0]).collect::<Vec<_>>().concat();

    let (mut file, data) = (interpreter.to_vec(), Vec::from_iter((0..data_size).map(pattern)));
    for (address, bytes, size, flags) in [
        (CODE, code, code.len() as u32, READ_ONLY),
        (DATA, &data, data_size, WRITABLE),
        (MEMORY, &[], memory_size, WRITABLE),
    ] {
        if !bytes.is_empty() {
            file.resize(file.len().next_multiple_of(PAGE), 0);
        }
        let offset = if bytes.is_empty() { 0 } else { file.len() as u64 };
        let place = [offset, address.into(), address.into(), bytes.len() as u64, size.into()];
        let words = match is_wide {
            true => [&[LOADABLE | flags << 32][..], &place, &[PAGE as u64]].concat(),
            false => [&[LOADABLE][..], &place, &[flags, PAGE as u64]].concat(),
        };
        if size > 0 {
            table.extend(words.iter().flat_map(|value| value.to_le_bytes()[..word].to_vec()));
        }
        file.extend(bytes);
    }
    let start = file.len().next_multiple_of(word);
    file[table_at..][..word].copy_from_slice(&(start as u64).to_le_bytes()[..word]);
    file[count_at] = (table.len() / entry) as u8;
    file.resize(start, 0);
    Ok([file, table].concat())
}
