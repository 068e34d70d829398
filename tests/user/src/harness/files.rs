//! Reading files back, and comparing them with what they should hold.

use core::fmt::Display;

use super::prelude::*;

/// What `sample.txt` holds.
pub(crate) const SAMPLE: &[u8] = include_bytes!("../../files/sample.txt");

pub(crate) fn create_checked(name: impl Display, size: usize) {
    check!(create(&name, size), "create \"{name}\"");
}

pub(crate) fn open_checked(name: impl Display) -> Fd {
    open_saying(&name, "")
}

/// `remark` ends the line that announces it.
pub(crate) fn open_saying(name: &dyn Display, remark: &str) -> Fd {
    msg!("open \"{name}\"{remark}");
    Some(open(name)).filter(|&file| file > 1).unwrap_or_else(|| fail!("open \"{name}\"{remark}"))
}

pub(crate) fn close_saying(file: Fd, name: impl Display) {
    msg!("close \"{name}\"");
    close(file);
}

pub(crate) fn check_file(name: impl Display, expected: &[u8]) {
    let file = open_saying(&name, " for verification");
    check_open_file(file, &name, expected);
    close_saying(file, name);
}

pub(crate) fn check_open_file(file: Fd, name: &dyn Display, expected: &[u8]) {
    let size = filesize(file);
    if size != expected.len() as i32 {
        fail!("size of {name} ({size}) differs from expected ({})", expected.len());
    }
    let mut block = [0; 512];
    for (offset, part) in (0..).step_by(block.len()).zip(expected.chunks(block.len())) {
        let count = read(file, &mut block[..part.len()]);
        if count != part.len() as i32 {
            fail!("read of {} bytes at offset {offset} in \"{name}\" returned {count}", part.len());
        }
        compare(&block[..part.len()], part, offset, name);
    }
    msg!("verified contents of \"{name}\"");
}

/// `offset` is where both begin in the file.
pub(crate) fn compare(actual: &[u8], expected: &[u8], offset: usize, name: &dyn Display) {
    if let Some(index) = actual.iter().zip(expected).position(|(one, other)| one != other) {
        let (actual, expected) = (actual[index], expected[index]);
        fail!(
            "byte {} of \"{name}\" was read as {actual}, and should be {expected}",
            offset + index
        );
    }
}
