//! Memory at the edges of pages.

use user::buffer;

const PAGE: usize = 4096;

/// Memory with the edge of a page `before` bytes into it. Only one call is allowed.
pub(crate) fn across_pages(before: usize) -> &'static mut [u8] {
    let area = buffer!(2 * PAGE);
    let start = (area.as_ptr().addr() + before).next_multiple_of(PAGE) - before;
    let offset = start - area.as_ptr().addr();
    &mut area[offset..]
}

/// The address of a terminated copy of `text`, half of which is on each of two pages.
pub(crate) fn string_across_pages(text: &[u8]) -> usize {
    let copy = across_pages(text.len() / 2);
    copy[..text.len()].copy_from_slice(text);
    copy.as_ptr().expose_provenance()
}

/// Copies up to 16 bytes to just before a page that is not mapped, and returns their address.
pub(crate) fn just_before_nothing(bytes: &[u8]) -> usize {
    unsafe extern "C" {
        static mut __end: u8;
    }
    assert!(bytes.len() <= 16);
    let start = (&raw mut __end).expose_provenance() - bytes.len();
    // SAFETY: user/link.ld keeps the last 16 bytes of the data free.
    unsafe { (start as *mut u8).copy_from(bytes.as_ptr(), bytes.len()) };
    start
}
