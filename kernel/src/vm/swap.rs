//! The swap disk, cut into slots of one page each.

use machine::cell::Once;
use machine::disk::{Disk, SECTOR_SIZE};
use machine::user::{Frame, PAGE_SIZE};

use crate::bitmap::Bitmap;
use crate::devices::block::{self, Sector};
use crate::mutex::{Guard, Mutex};

const SECTORS_PER_SLOT: usize = PAGE_SIZE / SECTOR_SIZE;

static USED: Once<Mutex<Bitmap>> = Once::new();

pub(super) fn init() {
    let slots = Disk::Swap.sector_count() as usize / SECTORS_PER_SLOT;
    USED.call_once(|| Mutex::new(Bitmap::new(slots)));
}

/// A page's place on the swap disk, which is freed when this is dropped.
pub(super) struct Slot(usize);

impl Slot {
    /// `None` if swap is full.
    pub(super) fn write(frame: &Frame) -> Option<Self> {
        let slot = Self(used().take()?);
        block::write(Disk::Swap, slot.first_sector(), &frame[..]);
        Some(slot)
    }

    pub(super) fn read(&self, frame: &mut Frame) {
        block::read(Disk::Swap, self.first_sector(), &mut frame[..]);
    }

    fn first_sector(&self) -> Sector {
        (self.0 * SECTORS_PER_SLOT) as Sector
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        used().set(self.0, false);
    }
}

fn used() -> Guard<'static, Bitmap> {
    USED.get().expect("`init` comes first").lock()
}
