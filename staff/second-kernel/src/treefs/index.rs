//! An inode's sector, and the tree of pointers that leads from it to each block of the file.
//!
//! A pointer of 0 is a gap. Once set, a pointer lasts as long as the file, so readers need no lock.

use machine::disk::SECTOR_SIZE;

use super::cache::{self, Block};
use super::free_map;
use crate::devices::block::Sector;

const WORDS: usize = SECTOR_SIZE / 4;

/// The words of an inode.
pub(super) const LENGTH: usize = 0;
pub(super) const IS_DIRECTORY: usize = 1;
const DIRECT: usize = 2;
const INDIRECT: usize = WORDS - 2;
const DOUBLY_INDIRECT: usize = WORDS - 1;

pub(super) fn word(block: &Block, index: usize) -> u32 {
    u32::from_le_bytes(block.as_chunks().0[index])
}

pub(super) fn set_word(block: &mut Block, index: usize, value: u32) {
    block.as_chunks_mut().0[index] = value.to_le_bytes();
}

/// Goes from `inode` to its block `number`, by having `follow` give each pointer on the way.
pub(super) fn walk(
    inode: Sector,
    number: usize,
    mut follow: impl FnMut(Sector, usize) -> Option<Sector>,
) -> Option<Sector> {
    let path: &[usize] = match number.checked_sub(INDIRECT - DIRECT) {
        None => &[DIRECT + number],
        Some(rest) if rest < WORDS => &[INDIRECT, rest],
        Some(rest) if rest / WORDS <= WORDS => &[DOUBLY_INDIRECT, rest / WORDS - 1, rest % WORDS],
        Some(_) => return None,
    };
    path.iter().try_fold(inode, |sector, &index| follow(sector, index))
}

/// `None` at a gap.
pub(super) fn pointer(sector: Sector, index: usize) -> Option<Sector> {
    Some(cache::read(sector, |block| word(block, index))).filter(|&target| target != 0)
}

/// Fills a gap with a new sector. `None` if the disk is full.
pub(super) fn pointer_or_new(sector: Sector, index: usize) -> Option<Sector> {
    pointer(sector, index).or_else(|| {
        let new = free_map::allocate()?;
        // Another writer may have filled the gap meanwhile.
        Some(cache::write(sector, |block| {
            match word(block, index) {
                0 => set_word(block, index, new),
                _ => free_map::release(new),
            }
            word(block, index)
        }))
    })
}

/// Frees an inode and all that it leads to.
pub(super) fn destroy(inode: Sector) {
    for index in DIRECT..WORDS {
        release_below(inode, index, (index + 1).saturating_sub(INDIRECT));
    }
    free_map::release(inode);
}

/// `levels` is how many sectors of pointers lie between this pointer and the data.
fn release_below(sector: Sector, index: usize, levels: usize) {
    let Some(target) = pointer(sector, index) else { return };
    if levels > 0 {
        (0..WORDS).for_each(|index| release_below(target, index, levels - 1));
    }
    free_map::release(target);
}
