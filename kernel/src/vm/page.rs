//! One page of a process, and moving it between a frame and the disks.

use alloc::sync::Arc;

use machine::user::{AddressSpace, Frame};

use super::swap::Slot;
use crate::filesys::File;
use crate::mutex::Mutex;

pub(super) struct Page {
    pub(super) space: Arc<AddressSpace>,
    pub(super) address: usize,
    pub(super) is_writable: bool,
    /// Locked for as long as the page is on its way in or out. So only those who want this very page wait for its disk.
    source: Mutex<Source>,
}

/// Where a page's contents can be found, as they were when it was last loaded.
pub(super) enum Source {
    Zeros,
    /// Changes go to swap.
    Program(FilePart),
    /// Changes go back to the file.
    Mapped(FilePart),
    Swap(Slot),
    /// Its frame has the only copy.
    Nowhere,
}

/// The page begins with these bytes, and the rest of it is zeros.
pub(super) struct FilePart {
    pub(super) file: Arc<File>,
    pub(super) offset: usize,
    pub(super) length: usize,
}

pub(super) enum Eviction {
    Freed(Frame),
    /// Its owner has discarded it in the meantime.
    Gone,
    /// The page is still in its frame.
    SwapIsFull,
}

impl Page {
    pub(super) fn new(
        space: Arc<AddressSpace>,
        address: usize,
        is_writable: bool,
        source: Source,
    ) -> Self {
        Self { space, address, is_writable, source: Mutex::new(source) }
    }

    /// Fills a frame of zeros and maps it, and says whether that was needed. Fails if there is no memory for a page table.
    pub(super) fn load(&self, mut frame: Frame) -> Option<bool> {
        let mut source = self.source.lock();
        match &*source {
            Source::Zeros => {}
            Source::Program(part) | Source::Mapped(part) => {
                part.file.read_at(part.offset, &mut frame[..part.length]);
            }
            Source::Swap(slot) => {
                slot.read(&mut frame);
                *source = Source::Nowhere;
            }
            // An eviction has found swap full, and put the page back.
            Source::Nowhere => return Some(false),
        }
        self.space.map(self.address, frame, self.is_writable).ok().map(|()| true)
    }

    pub(super) fn evict(&self) -> Eviction {
        let mut source = self.source.lock();
        // It is unmapped before it is saved, so that its process cannot change it meanwhile.
        let Some((frame, flags)) = self.space.evict(self.address) else { return Eviction::Gone };
        match &*source {
            Source::Mapped(part) if flags.is_dirty => part.write_back(&frame),
            Source::Zeros | Source::Program(_) | Source::Mapped(_) if !flags.is_dirty => {}
            _ => match Slot::write(&frame) {
                Some(slot) => *source = Source::Swap(slot),
                None => {
                    *source = Source::Nowhere;
                    self.space
                        .map(self.address, frame, self.is_writable)
                        .expect("its table is there");
                    return Eviction::SwapIsFull;
                }
            },
        }
        Eviction::Freed(frame)
    }

    /// Ends the page, and saves any changes to a mapped file.
    pub(super) fn discard(&self) {
        let mut source = self.source.lock();
        if let Some((frame, flags)) = self.space.unmap(self.address)
            && let Source::Mapped(part) = &*source
            && flags.is_dirty
        {
            part.write_back(&frame);
        }
        // A thread that is evicting may keep the page a little longer, but not its slot or its file.
        *source = Source::Zeros;
    }
}

impl FilePart {
    fn write_back(&self, frame: &Frame) {
        self.file.write_at(self.offset, &frame[..self.length]);
    }
}
