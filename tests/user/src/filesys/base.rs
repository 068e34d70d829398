//! Files of a fixed size, used by one process and by several.

use core::fmt::Display;

use crate::harness::files::{close_saying, compare};
use crate::harness::prelude::*;
use crate::harness::random::Random;
use crate::harness::{children, number_in, set_name};

/// A few sectors, and more than a file system is likely to point to directly.
pub(crate) const SMALL: usize = 5678;
pub(crate) const LARGE: usize = 75678;

const CHILDREN: usize = 10;
const READ_BY_EACH: usize = 1024;
const WRITTEN_BY_EACH: usize = 512;

/// The same bytes in every program.
pub(crate) fn filled(buffer: &mut [u8]) -> &[u8] {
    Random::with_seed(0).fill(buffer);
    buffer
}

pub(crate) fn create_zeros(zeros: &[u8]) {
    create_checked("blargle", zeros.len());
    check_file("blargle", zeros);
}

/// Makes a file of `size` bytes, and writes `data` to it. `next_length` is given the file and its offset before each write.
pub(crate) fn write_in_order(
    name: &dyn Display,
    size: usize,
    data: &[u8],
    mut next_length: impl FnMut(Fd, usize) -> usize,
) {
    create_checked(name, size);
    let (file, mut offset) = (open_checked(name), 0);
    msg!("writing \"{name}\"");
    while let length @ 1.. = next_length(file, offset).min(data.len() - offset) {
        if write(file, &data[offset..][..length]) != length as i32 {
            fail!("write {length} bytes at offset {offset} in \"{name}\" failed");
        }
        offset += length;
    }
    close_saying(file, name);
    check_file(name, data);
}

pub(crate) fn write_at_once(buffer: &mut [u8]) {
    write_in_order(&"quux", buffer.len(), filled(buffer), |_, _| usize::MAX);
}

pub(crate) fn write_odd_blocks(buffer: &mut [u8]) {
    write_in_order(&"noodle", buffer.len(), filled(buffer), |_, _| 513);
}

pub(crate) fn write_random_lengths(buffer: &mut [u8]) {
    let (data, mut random) = (filled(buffer), Random::with_seed(u32::MAX));
    write_in_order(&"nibble", data.len(), data, |_, _| 1 + random.below(1031));
}

pub(crate) fn random_order<const BLOCK: usize, const COUNT: usize>(buffer: &mut [u8]) {
    let (data, mut random) = (filled(buffer), Random::with_seed(57));
    let mut order: [u8; COUNT] = core::array::from_fn(|index| index as u8);
    let offsets = |order: [u8; COUNT]| order.into_iter().map(|index| usize::from(index) * BLOCK);
    create_checked("bazzle", data.len());
    let file = open_checked("bazzle");

    msg!("write \"bazzle\" in random order");
    random.shuffle(&mut order);
    for offset in offsets(order) {
        seek(file, offset);
        if write(file, &data[offset..][..BLOCK]) != BLOCK as i32 {
            fail!("write {BLOCK} bytes at offset {offset} failed");
        }
    }

    msg!("read \"bazzle\" in random order");
    random.shuffle(&mut order);
    for offset in offsets(order) {
        let mut block = [0; BLOCK];
        seek(file, offset);
        if read(file, &mut block) != BLOCK as i32 {
            fail!("read {BLOCK} bytes at offset {offset} failed");
        }
        compare(&block, &data[offset..][..BLOCK], offset, &"bazzle");
    }
    close_saying(file, "bazzle");
}

pub(crate) fn read_together() {
    create_checked("data", READ_BY_EACH);
    let file = open_checked("data");
    check!(write(file, filled(buffer!(READ_BY_EACH))) > 0, "write \"data\"");
    close_saying(file, "data");
    children::wait_for(&children::start::<CHILDREN>("child-syn-read"));
}

/// Reads a byte at a time, so that the children's calls overlap for a long while.
pub(crate) fn child_reader(arguments: Arguments) -> i32 {
    set_name("child-syn-read");
    let file = quietly(|| open_checked("data"));
    for (offset, &expected) in filled(buffer!(READ_BY_EACH)).iter().enumerate() {
        let mut byte = [0];
        quietly(|| check!(read(file, &mut byte) > 0, "read \"data\""));
        compare(&byte, &[expected], offset, &"data");
    }
    close(file);
    number_in(arguments)
}

pub(crate) fn write_together() {
    let actual = buffer!(CHILDREN * WRITTEN_BY_EACH);
    create_checked("stuff", actual.len());
    children::wait_for(&children::start::<CHILDREN>("child-syn-wrt"));
    let file = open_checked("stuff");
    check!(read(file, actual) > 0, "read \"stuff\"");
    compare(actual, filled(buffer!(CHILDREN * WRITTEN_BY_EACH)), 0, &"stuff");
}

pub(crate) fn child_writer(arguments: Arguments) -> i32 {
    set_name("child-syn-wrt");
    let (data, index) = (filled(buffer!(CHILDREN * WRITTEN_BY_EACH)), number_in(arguments));
    let (file, offset) = (quietly(|| open_checked("stuff")), index as usize * WRITTEN_BY_EACH);
    seek(file, offset);
    quietly(|| check!(write(file, &data[offset..][..WRITTEN_BY_EACH]) > 0, "write \"stuff\""));
    close(file);
    index
}

pub(crate) fn remove_while_open() {
    let (data, actual) = (filled(buffer!(1234)), buffer!(1234));
    create_checked("deleteme", data.len());
    let file = open_checked("deleteme");
    check!(remove("deleteme"), "remove \"deleteme\"");
    check!(write(file, data) > 0, "write \"deleteme\"");
    msg!("seek \"deleteme\" to 0");
    seek(file, 0);
    check!(read(file, actual) > 0, "read \"deleteme\"");
    compare(actual, data, 0, &"deleteme");
    close_saying(file, "deleteme");
}
