//! Fetching blocks in the background, along with any pointers that lead to them.

use alloc::collections::VecDeque;

use super::{DISK, cache, index};
use crate::devices::block::Sector;
use crate::monitor::Monitor;

/// Blocks fetched from further behind than this would only push each other out of the cache.
const QUEUE_LIMIT: usize = 32;

/// Each is an inode, and the number of one of its blocks.
static QUEUE: Monitor<VecDeque<(Sector, usize)>> = Monitor::new(VecDeque::new());

/// Never waits.
pub(super) fn request(inode: Sector, number: usize) {
    let peek = |sector, at| cache::peek(sector, |block| index::word(block, at));
    if index::walk(inode, number, peek).and_then(|sector| peek(sector, 0)).is_none() {
        QUEUE.update(|queue| {
            if queue.len() < QUEUE_LIMIT && !queue.contains(&(inode, number)) {
                queue.push_back((inode, number));
            }
        });
    }
}

pub(super) fn serve() {
    // A request does not keep its file open, so by now the pointers may be anything. It does no
    // harm to fetch the wrong sector, as long as the disk has it.
    let follow = |sector, at| index::pointer(sector, at).filter(|&it| it < DISK.sector_count());
    loop {
        let (inode, number) = QUEUE.wait_for(VecDeque::pop_front);
        if let Some(sector) = index::walk(inode, number, follow) {
            cache::read(sector, |_| ());
        }
    }
}
