//! What the grader has put in memory for a boot: files, disks and keys to type.
//!
//! They begin with a list in text, which has a line for each: `OFFSET LENGTH KIND NAME`.

use core::ffi::CStr;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::hardware::memory::ATTACHMENTS;

static ARE_PRESENT: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub(crate) struct Attachment {
    pub(crate) name: &'static str,
    pub(crate) start: usize,
    pub(crate) length: usize,
}

/// # Safety
/// The grader must have written the list and all that it names.
pub(crate) unsafe fn accept() {
    ARE_PRESENT.store(true, Relaxed);
}

pub(crate) fn are_present() -> bool {
    ARE_PRESENT.load(Relaxed)
}

/// The memory of a `disk` is for its driver to change. Every other kind is only ever read.
pub(crate) fn of_kind(kind: &'static str) -> impl Iterator<Item = Attachment> {
    // SAFETY: the grader ends the list with a zero byte, and nothing writes to it.
    let list = are_present().then(|| unsafe { CStr::from_ptr(ATTACHMENTS.start as *const _) });
    let lines = list.and_then(|list| list.to_str().ok()).unwrap_or("").lines();
    lines.filter_map(move |line| {
        let mut fields = line.splitn(4, ' ');
        let (offset, length): (usize, _) =
            (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        (fields.next()? == kind).then_some(Attachment {
            name: fields.next()?,
            start: ATTACHMENTS.start + offset,
            length,
        })
    })
}

/// The name and contents of each that is of a kind other than `disk`.
pub(crate) fn contents_of(
    kind: &'static str,
) -> impl Iterator<Item = (&'static str, &'static [u8])> {
    assert_ne!(kind, "disk");
    of_kind(kind).map(|Attachment { name, start, length }| {
        // SAFETY: the grader has filled this memory, and only disks are written to.
        (name, unsafe { core::slice::from_raw_parts(start as *const u8, length) })
    })
}
