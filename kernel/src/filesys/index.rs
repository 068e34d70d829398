//! From a file's blocks to the disk's sectors.
//!
//! An inode's sector is 128 words. After a short header, it has the sectors of the file's first
//! blocks. Its last word leads to a table of tables, which have those of the next 8 MiB:
//!
//! ```text
//! | header | block 0 … block 123 | ● |
//!                                  └─▶ | ● | ● | … |
//!                                        └─▶ | block 124 … block 251 |
//! ```
//!
//! A file has no holes, so its length says which of these words are in use.

use super::{cache, free_map};
use crate::devices::block::Sector;

const WORDS: usize = 128;
const HEADER_WORDS: usize = 3;
const DIRECT: usize = WORDS - HEADER_WORDS - 1;
const LAST_WORD: usize = WORDS - 1;

pub(super) const MAX_BLOCKS: usize = DIRECT + WORDS * WORDS;

pub(super) fn word(sector: Sector, index: usize) -> u32 {
    let mut bytes = [0; 4];
    cache::read(sector, 4 * index, &mut bytes);
    u32::from_le_bytes(bytes)
}

pub(super) fn set_word(sector: Sector, index: usize, value: u32) {
    cache::write(sector, 4 * index, &value.to_le_bytes());
}

/// The sector of one of the file's blocks.
pub(super) fn look_up(inode: Sector, block: usize) -> Sector {
    path_to(block).fold(inode, |table, (index, _)| word(table, index))
}

/// Has a block fetched in the background, or else the first table on the way that would need the disk.
pub(super) fn read_ahead(inode: Sector, block: usize) {
    let mut sector = inode;
    for (index, _) in path_to(block) {
        if !cache::holds(sector) {
            break;
        }
        sector = word(sector, index);
    }
    cache::read_ahead(sector);
}

/// How many sectors that many blocks take, with their tables.
pub(super) fn sectors_for(blocks: usize) -> usize {
    match blocks.saturating_sub(DIRECT) {
        0 => blocks,
        indirect => blocks + 1 + indirect.div_ceil(WORDS),
    }
}

/// Gives the file its next block, from sectors that have been reserved.
pub(super) fn append(inode: Sector, block: usize) {
    path_to(block).fold(inode, |table, (index, is_first_there)| {
        if is_first_there {
            set_word(table, index, free_map::take());
        }
        word(table, index)
    });
}

/// Visits each of the file's blocks and tables, and never reads one after visiting it.
pub(super) fn for_each_sector(inode: Sector, blocks: usize, visit: fn(Sector)) {
    for block in (0..blocks).rev() {
        let mut finished = [None; 3];
        path_to(block).zip(&mut finished).fold(inode, |table, ((index, is_first_there), place)| {
            let sector = word(table, index);
            *place = is_first_there.then_some(sector);
            sector
        });
        finished.into_iter().flatten().for_each(visit);
    }
}

/// The word to follow in each sector from the inode down, and whether `block` is the first to need it.
fn path_to(block: usize) -> impl Iterator<Item = (usize, bool)> {
    let steps = match block.checked_sub(DIRECT) {
        None => [Some((HEADER_WORDS + block, true)), None, None],
        Some(rest) => {
            [(LAST_WORD, rest == 0), (rest / WORDS, rest % WORDS == 0), (rest % WORDS, true)]
                .map(Some)
        }
    };
    steps.into_iter().flatten()
}
