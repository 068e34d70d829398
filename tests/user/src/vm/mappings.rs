//! `mmap` and `munmap`.

use core::hint::black_box;
use core::slice;

use super::{PAGE, paging};
use crate::harness::children::exec_checked;
use crate::harness::files::{compare, open_saying};
use crate::harness::prelude::*;
use crate::userprog::faults;

pub(crate) const USUAL_ADDRESS: usize = 0x1000_0000;
pub(crate) const PARENTS_ADDRESS: usize = 0x5432_1000;
const NAME: &str = "sample.txt";

/// Memory that a file has been mapped to. It must be dropped before the file is unmapped.
pub(crate) fn memory_at(address: usize, length: usize) -> &'static mut [u8] {
    // SAFETY: nothing else of the program's is there. If it is not mapped, using it ends the program.
    unsafe { slice::from_raw_parts_mut(black_box(address) as *mut u8, length) }
}

pub(crate) fn map_checked(file: Fd, address: usize, name: &str) -> MapId {
    msg!("mmap \"{name}\"");
    Some(mmap(file, address)).filter(|&id| id != -1).unwrap_or_else(|| fail!("mmap \"{name}\""))
}

fn map_sample(address: usize) -> (Fd, MapId) {
    let file = open_checked(NAME);
    (file, map_checked(file, address, NAME))
}

/// The rest of the page must be zeros.
fn expect_sample_at(address: usize) {
    let (start, rest) = memory_at(address, PAGE).split_at(SAMPLE.len());
    if start != SAMPLE {
        fail!("read of mmap'd file reported bad data");
    }
    if let Some(index) = rest.iter().position(|&byte| byte != 0) {
        let place = SAMPLE.len() + index;
        fail!("byte {place} of mmap'd region has value {} (should be 0)", rest[index]);
    }
}

pub(crate) fn read_mapped() {
    let (file, mapping) = map_sample(USUAL_ADDRESS);
    expect_sample_at(USUAL_ADDRESS);
    munmap(mapping);
    close(file);
}

pub(crate) fn outlives_close() {
    let (file, mapping) = map_sample(USUAL_ADDRESS);
    close(file);
    expect_sample_at(USUAL_ADDRESS);
    munmap(mapping);
}

/// The new file would take the old one's sectors, if they had been freed.
pub(crate) fn outlives_remove() {
    let (file, mapping) = map_sample(USUAL_ADDRESS);
    close(file);
    check!(remove(NAME), "remove \"{NAME}\"");
    check!(open(NAME) == -1, "try to open \"{NAME}\"");
    create_checked("another", 10 * PAGE);
    expect_sample_at(USUAL_ADDRESS);
    munmap(mapping);
}

pub(crate) fn gone_after_munmap() {
    munmap(map_sample(USUAL_ADDRESS).1);
    faults::read_at(USUAL_ADDRESS);
}

pub(crate) fn twice() {
    let addresses = [USUAL_ADDRESS, 2 * USUAL_ADDRESS];
    for (index, address) in addresses.into_iter().enumerate() {
        let file = open_saying(&NAME, [" #0", " #1"][index]);
        check!(mmap(file, address) != -1, "mmap \"{NAME}\" #{index} at {address:#x}");
    }
    for (index, address) in addresses.into_iter().enumerate() {
        let is_same = memory_at(address, SAMPLE.len()) == SAMPLE;
        check!(is_same, "compare mmap'd file {index} against data");
    }
}

pub(crate) fn write_through_mapping() -> (Fd, MapId) {
    create_checked(NAME, SAMPLE.len());
    let mapped = map_sample(USUAL_ADDRESS);
    memory_at(USUAL_ADDRESS, SAMPLE.len()).copy_from_slice(SAMPLE);
    mapped
}

pub(crate) fn written_by_munmap() {
    let ((file, mapping), mut actual) = (write_through_mapping(), [0; SAMPLE.len()]);
    munmap(mapping);
    read(file, &mut actual);
    check!(actual == SAMPLE, "compare read data against written data");
    close(file);
}

pub(crate) fn written_by_exit() {
    quietly(|| check!(wait(exec_checked("child-mm-wrt")) == 0, "wait for child (should return 0)"));
    check_file(NAME, SAMPLE);
}

pub(crate) fn clean_page_is_not_written() {
    const CHANGE: &[u8] = b"Mung beans will do as well.";
    let ((file, mapping), mut actual) = (map_sample(PARENTS_ADDRESS), [0; SAMPLE.len()]);
    expect_sample_at(PARENTS_ADDRESS);
    check!(write(file, CHANGE) == CHANGE.len() as i32, "write \"{NAME}\"");
    msg!("munmap \"{NAME}\"");
    munmap(mapping);
    msg!("seek \"{NAME}\"");
    seek(file, 0);
    check!(read(file, &mut actual) == SAMPLE.len() as i32, "read \"{NAME}\"");
    if actual == SAMPLE {
        fail!("munmap wrote back clean page");
    }
    compare(&actual, CHANGE, 0, &NAME);
    compare(&actual[CHANGE.len()..], &SAMPLE[CHANGE.len()..], CHANGE.len(), &NAME);
    msg!("file change was retained after munmap");
}

pub(crate) fn shuffle() {
    create_checked("buffer", paging::SHUFFLED);
    map_checked(open_checked("buffer"), USUAL_ADDRESS, "buffer");
    paging::shuffle(memory_at(USUAL_ADDRESS, paging::SHUFFLED));
}

pub(crate) fn not_inherited() {
    map_sample(PARENTS_ADDRESS);
    expect_sample_at(PARENTS_ADDRESS);
    let child = exec_checked("child-inherit");
    quietly(|| check!(wait(child) == -1, "wait for child (should return -1)"));
    let is_same = memory_at(PARENTS_ADDRESS, SAMPLE.len()) == SAMPLE;
    check!(is_same, "checking that mmap'd file still has same data");
}

pub(crate) fn bad_descriptor() {
    check!(mmap(0x5678, USUAL_ADDRESS) == -1, "try to mmap invalid fd");
}

pub(crate) fn refused(address: usize, place: &str) {
    let file = open_checked(NAME);
    check!(mmap(file, address) == -1, "try to mmap {place}");
}

pub(crate) fn refused_over<T>(thing: *const T, segment: &str) {
    refused(black_box(thing).addr() & !(PAGE - 1), segment);
}

/// The file is a page and a half long.
pub(crate) fn overlap() {
    let first = open_saying(&"zeros", " once");
    map_checked(first, USUAL_ADDRESS, "zeros");
    let second = open_saying(&"zeros", " again");
    check!(mmap(second, USUAL_ADDRESS + PAGE) == -1, "try to mmap \"zeros\" again");
}

/// The call may fail or succeed, but it maps nothing.
pub(crate) fn empty_file() {
    const ADDRESS: usize = 0x7f00_0000;
    check!(create("empty", 0), "create empty file \"empty\"");
    let file = open_checked("empty");
    msg!("mmap \"empty\"");
    mmap(file, ADDRESS);
    faults::read_at(ADDRESS);
}
