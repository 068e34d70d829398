//! The frame table: loading pages, and evicting them by the clock algorithm.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::ops::Range;

use machine::user::Frame;

use super::page::{self, Home, PageTable};
use super::swap;
use crate::devices::block::Sector;
use crate::monitor::Monitor;
use crate::timer;

/// The most that `-ul` allows.
const MOST_FRAMES: usize = 512;

struct Resident {
    table: Arc<PageTable>,
    address: usize,
    is_pinned: bool,
}

/// The clock's hand is at the front. A frame that is being filled or emptied is not here.
static CLOCK: Monitor<VecDeque<Resident>> = Monitor::new(VecDeque::new());

pub(super) fn init() {
    CLOCK.with(|clock| clock.reserve(MOST_FRAMES));
}

/// Keeps a page in memory until it is dropped.
pub(super) struct Pin<'a>(&'a Arc<PageTable>, usize);

impl Drop for Pin<'_> {
    fn drop(&mut self) {
        let is_mine = |it: &&mut Resident| Arc::ptr_eq(&it.table, self.0) && it.address == self.1;
        CLOCK
            .with(|clock| clock.iter_mut().rfind(is_mine).expect("it is pinned").is_pinned = false);
    }
}

/// Brings in a page that is not mapped. `None` if there is no memory for it.
pub(super) fn load(table: &Arc<PageTable>, address: usize) -> Option<Pin<'_>> {
    let (home, is_writable) = table.pages.wait_for(|pages| {
        let page = page::find(pages, address).expect("the process has this page");
        (!page.is_leaving).then(|| (page.home.clone(), page.is_writable))
    });
    let mut frame = obtain()?;
    home.read(&mut frame);
    table.space.map(address, frame, is_writable).ok()?;
    CLOCK
        .with(|clock| clock.push_back(Resident { table: table.clone(), address, is_pinned: true }));
    Some(Pin(table, address))
}

/// After this, no eviction of these pages begins.
pub(super) fn forget(table: &Arc<PageTable>, range: &Range<usize>) {
    let is_meant = |it: &Resident| Arc::ptr_eq(&it.table, table) && range.contains(&it.address);
    CLOCK.with(|clock| clock.retain(|it| !is_meant(it)));
}

/// A frame of zeros. `None` if memory and swap are both full.
fn obtain() -> Option<Frame> {
    loop {
        if let Ok(frame) = Frame::allocate() {
            return Some(frame);
        }
        match CLOCK.with(|clock| choose(clock).map(|victim| evict(clock, victim))) {
            Some(eviction) => return eviction.map(Eviction::finish),
            // Every frame is pinned or on the move, which does not last.
            None => timer::sleep(1),
        }
    }
}

fn choose(clock: &mut VecDeque<Resident>) -> Option<Resident> {
    for _ in 0..2 * clock.len() {
        let it = clock.pop_front()?;
        if !it.is_pinned && !it.table.space.clear_accessed(it.address) {
            return Some(it);
        }
        clock.push_back(it);
    }
    None
}

/// Takes the victim's frame, unless it needs a slot and there is none. Interrupts are off, so the
/// page cannot be changed between the look at its dirty bit and its unmapping.
fn evict(clock: &mut VecDeque<Resident>, victim: Resident) -> Option<Eviction> {
    let Resident { table, address, .. } = &victim;
    let mut home = table.with(*address, |page| page.home.clone())?;
    let is_changed = table.space.flags(*address)?.is_dirty || matches!(home, Home::Nowhere);
    if is_changed && !matches!(home, Home::Mapped(_) | Home::Swap(_)) {
        let Some(slot) = swap::allocate().or_else(|| clock.iter().find_map(take_slot)) else {
            clock.push_back(victim);
            return None;
        };
        home = Home::Swap(slot);
    }
    table.with(*address, |page| (page.home, page.is_leaving) = (home.clone(), true));
    let (frame, _) = table.space.evict(*address)?;
    Some(Eviction { victim, frame, destination: is_changed.then_some(home) })
}

/// Swap is not really full while pages in memory have slots.
fn take_slot(resident: &Resident) -> Option<Sector> {
    resident.table.with(resident.address, |page| {
        let Home::Swap(slot) = page.home else { return None };
        page.home = Home::Nowhere;
        Some(slot)
    })?
}

struct Eviction {
    victim: Resident,
    frame: Frame,
    /// `None` if the page is clean.
    destination: Option<Home>,
}

impl Eviction {
    fn finish(mut self) -> Frame {
        if let Some(home) = self.destination {
            home.write(&self.frame);
        }
        self.victim.table.pages.update(|pages| {
            page::find(pages, self.victim.address).expect("its owner waits").is_leaving = false;
        });
        self.frame.fill(0);
        self.frame
    }
}
