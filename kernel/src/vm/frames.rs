//! The frame table: the pages that are in memory, whichever process they belong to, and choosing one to evict.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::ops::Range;

use machine::cell::Once;
use machine::user::{AddressSpace, Frame};

use super::page::{Eviction, Page};
use crate::mutex::{Guard, Mutex};
use crate::timer;

/// The clock, whose hand is at the front. Its lock is never held while a disk works.
static CLOCK: Once<Mutex<VecDeque<Arc<Page>>>> = Once::new();

pub(super) fn init() {
    CLOCK.call_once(|| Mutex::new(VecDeque::new()));
}

/// A frame of zeros, for which a page may have to go. `None` if that needs swap, and swap is full.
pub(super) fn allocate() -> Option<Frame> {
    loop {
        if let Ok(frame) = Frame::allocate() {
            return Some(frame);
        }
        let Some(victim) = choose_victim() else {
            // Every frame is being filled or emptied by some other thread.
            timer::sleep(1);
            continue;
        };
        match victim.evict() {
            Eviction::Freed(mut frame) => {
                frame.fill(0);
                return Some(frame);
            }
            Eviction::Gone => {}
            Eviction::SwapIsFull => {
                add(victim);
                return None;
            }
        }
    }
}

/// For a page that has just been loaded.
pub(super) fn add(page: Arc<Page>) {
    clock().push_back(page);
}

/// For pages that are about to be discarded.
pub(super) fn forget(space: &Arc<AddressSpace>, range: &Range<usize>) {
    clock().retain(|page| !(Arc::ptr_eq(&page.space, space) && range.contains(&page.address)));
}

/// A page that has been used since the hand last passed it gets a second chance.
fn choose_victim() -> Option<Arc<Page>> {
    let mut clock = clock();
    for _ in 0..clock.len() {
        if !clock[0].space.clear_accessed(clock[0].address) {
            break;
        }
        clock.rotate_left(1);
    }
    clock.pop_front()
}

fn clock() -> Guard<'static, VecDeque<Arc<Page>>> {
    CLOCK.get().expect("`init` comes first").lock()
}
