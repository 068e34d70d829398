//! Files and directories that grow.

use core::fmt::Display;

use super::base::{filled, write_in_order};
use super::directories::mkdir_checked;
use crate::harness::files::{close_saying, compare};
use crate::harness::prelude::*;
use crate::harness::random::Random;
use crate::harness::{children, number_in, set_name};

const LOG_SIZE: usize = 4096;

pub(crate) fn in_order(buffer: &mut [u8]) {
    write_in_order(&"testme", 0, filled(buffer), |_, _| 1234);
}

pub(crate) fn size_keeps_up() {
    write_in_order(&"testfile", 0, filled(buffer!(2134)), |file, offset| match filesize(file) {
        size if size == offset as i32 => 37,
        size => fail!("filesize not updated properly: should be {offset}, actually {size}"),
    });
}

pub(crate) fn position_keeps_up() {
    write_in_order(&"foobar", 0, filled(buffer!(2134)), |file, offset| match tell(file) {
        position if position == offset => 37,
        position => {
            fail!("file position not updated properly: should be {offset}, actually {position}")
        }
    });
}

pub(crate) fn sparse() {
    let zeros = buffer!(76543);
    create_checked("testfile", 0);
    let file = open_checked("testfile");
    msg!("seek \"testfile\"");
    seek(file, zeros.len() - 1);
    check!(write(file, &[0]) > 0, "write \"testfile\"");
    close_saying(file, "testfile");
    check_file("testfile", zeros);
}

pub(crate) fn two_files() {
    const SIZE: usize = 8143;
    const NAMES: [&str; 2] = ["a", "b"];
    let (data, mut random) = (buffer!(2 * SIZE), Random::with_seed(0));
    random.fill(data);
    let contents = [&data[..SIZE], &data[SIZE..]];
    NAMES.iter().for_each(|name| create_checked(name, 0));
    let (files, mut rests) = (NAMES.map(open_checked), contents);

    msg!("write \"a\" and \"b\" alternately");
    while rests.iter().any(|rest| !rest.is_empty()) {
        for (index, rest) in rests.iter_mut().enumerate().filter(|(_, rest)| !rest.is_empty()) {
            let length = rest.len().min(1 + random.below(SIZE / 8));
            append(files[index], &rest[..length], SIZE - rest.len(), &NAMES[index]);
            *rest = &rest[length..];
        }
    }
    (0..2).for_each(|index| close_saying(files[index], NAMES[index]));
    (0..2).for_each(|index| check_file(NAMES[index], contents[index]));
}

pub(crate) fn many_files_in_subdirectory() {
    msg!("mkdir /x");
    quietly(|| mkdir_checked("/x"));
    many_files("/x/", 50);
}

pub(crate) fn many_files(prefix: &str, count: usize) {
    let (data, mut random) = (buffer!(512), Random::with_seed(0));
    for index in 0..count {
        let name = format_args!("{prefix}file{index}");
        msg!("creating and checking \"{name}\"");
        random.fill(data);
        quietly(|| write_in_order(&name, data.len(), data, |_, _| usize::MAX));
    }
}

/// Children read the file as it grows, and must never see a byte that has not been written.
pub(crate) fn while_being_read() {
    create_checked("logfile", 0);
    let file = open_checked("logfile");
    let readers = children::start::<4>("child-syn-rw");
    for (offset, piece) in (0..).step_by(8).zip(filled(buffer!(LOG_SIZE)).chunks(8)) {
        append(file, piece, offset, &"logfile");
    }
    children::wait_for(&readers);
}

pub(crate) fn child_reader(arguments: Arguments) -> i32 {
    set_name("child-syn-rw");
    let (expected, actual) = (filled(buffer!(LOG_SIZE)), buffer!(LOG_SIZE));
    let (file, mut offset) = (quietly(|| open_checked("logfile")), 0);
    while offset < LOG_SIZE {
        let (count, wanted) = (read(file, &mut actual[offset..]), LOG_SIZE - offset);
        if !(-1..=wanted as i32).contains(&count) {
            fail!("{wanted}-byte read on \"logfile\" returned invalid value of {count}");
        }
        let end = offset + count.max(0) as usize;
        compare(&actual[offset..end], &expected[offset..end], offset, &"logfile");
        offset = end;
    }
    close(file);
    number_in(arguments)
}

fn append(file: Fd, data: &[u8], offset: usize, name: &dyn Display) {
    let count = write(file, data);
    if count != data.len() as i32 {
        fail!("write {} bytes at offset {offset} in \"{name}\" returned {count}", data.len());
    }
}
