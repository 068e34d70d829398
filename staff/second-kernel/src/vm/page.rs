//! A process's pages, and where each one's bytes are kept while it has no frame.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use machine::disk::Disk;
use machine::heap;
use machine::user::{AddressSpace, Frame, PAGE_SIZE};

use super::swap;
use crate::devices::block::{self, Sector};
use crate::monitor::Monitor;
use crate::userprog::files::OpenFile;

/// The part of a file that a page begins with. The process has its own hold on the file, so
/// dropping this never closes it, and is safe inside a monitor.
#[derive(Clone)]
pub(super) struct Extent {
    pub(super) file: Arc<OpenFile>,
    pub(super) offset: usize,
    pub(super) length: usize,
}

#[derive(Clone)]
pub(super) enum Home {
    Zeros,
    Program(Extent),
    Mapped(Extent),
    /// The slot is kept while the page is in memory, so that a clean page is not written again.
    Swap(Sector),
    /// Another page has taken the slot, and the frame is the only copy.
    Nowhere,
}

impl Home {
    /// `frame` is all zeros to begin with.
    pub(super) fn read(&self, frame: &mut Frame) {
        match self {
            Self::Program(Extent { file, offset, length })
            | Self::Mapped(Extent { file, offset, length }) => {
                file.with_ref(|file| file.read_at(*offset, &mut frame[..*length]));
            }
            Self::Swap(slot) => block::read(Disk::Swap, *slot, &mut frame[..]),
            Self::Zeros | Self::Nowhere => {}
        }
    }

    pub(super) fn write(&self, frame: &Frame) {
        match self {
            Self::Mapped(Extent { file, offset, length }) => {
                file.with_ref(|file| file.write_at(*offset, &frame[..*length]));
            }
            Self::Swap(slot) => block::write(Disk::Swap, *slot, &frame[..]),
            _ => unreachable!("a changed page is given a slot first"),
        }
    }
}

pub(super) struct Page {
    address: usize,
    pub(super) is_writable: bool,
    pub(super) home: Home,
    /// It has lost its frame, but its bytes have yet to reach its home.
    pub(super) is_leaving: bool,
}

pub(super) struct PageTable {
    pub(super) space: AddressSpace,
    /// In order of address.
    pub(super) pages: Monitor<Vec<Page>>,
}

impl PageTable {
    /// Adds `count` pages from `start` on. If any is in use, or memory is short, it adds none.
    pub(super) fn add(
        &self,
        start: usize,
        count: usize,
        is_writable: bool,
        home: impl Fn(usize) -> Home,
    ) -> Option<()> {
        let new = (0..count).map(|index| index * PAGE_SIZE).map(|offset| Page {
            address: start + offset,
            is_writable,
            home: home(offset),
            is_leaving: false,
        });
        self.pages.with(|pages| {
            let place = within(pages, start..start + count * PAGE_SIZE);
            (place.is_empty() && heap::try_reserve(pages, count).is_ok())
                .then(|| drop(pages.splice(place, new)))
        })
    }

    /// `None` if no page starts at `address`.
    pub(super) fn with<R>(&self, address: usize, work: impl FnOnce(&mut Page) -> R) -> Option<R> {
        self.pages.with(|pages| find(pages, address).map(work))
    }

    /// Ends the pages in `range`, which the frame table has forgotten.
    pub(super) fn remove(&self, range: Range<usize>) {
        while let Some(page) =
            self.pages.wait_for(|pages| match within(pages, range.clone()).last() {
                Some(index) if pages[index].is_leaving => None,
                last => Some(last.map(|index| pages.remove(index))),
            })
        {
            match (&page.home, self.space.unmap(page.address)) {
                (Home::Mapped(_), Some((frame, flags))) if flags.is_dirty => {
                    page.home.write(&frame)
                }
                (Home::Swap(slot), _) => swap::release(*slot),
                _ => {}
            }
        }
    }
}

pub(super) fn find(pages: &mut [Page], address: usize) -> Option<&mut Page> {
    let index = pages.binary_search_by_key(&address, |page| page.address).ok()?;
    Some(&mut pages[index])
}

fn within(pages: &[Page], range: Range<usize>) -> Range<usize> {
    let index_of = |address| pages.partition_point(|page| page.address < address);
    index_of(range.start)..index_of(range.end)
}
