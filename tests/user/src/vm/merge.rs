//! A merge sort of a megabyte, whose chunks go through files to be sorted by children.

use core::fmt::Display;
use core::hint::black_box;

use super::KIB;
use super::mappings::{USUAL_ADDRESS, map_checked, memory_at};
use super::stack::with_stack_array;
use crate::harness::children::exec_checked;
use crate::harness::prelude::*;
use crate::harness::random::Random;
use crate::harness::set_name;

const SIZE: usize = 1024 * KIB;
const CHUNK: usize = 128 * KIB;
const MOST_CHUNKS: usize = 16;

/// How often each byte occurs.
type Histogram = [u32; 256];

/// A program that sorts a file, and the status that it ends with.
pub(crate) struct Sorter(&'static str, i32);

pub(crate) const IN_DATA: Sorter = Sorter("child-sort", 123);
pub(crate) const ON_STACK: Sorter = Sorter("child-qsort", 72);
pub(crate) const IN_MAPPING: Sorter = Sorter("child-qsort-mm", 80);

pub(crate) fn one_child_at_a_time() {
    const CHUNK: usize = 63 * KIB;
    sort(MOST_CHUNKS * CHUNK, CHUNK, |data| {
        create("buffer", CHUNK);
        for (index, chunk) in data.chunks_mut(CHUNK).enumerate() {
            msg!("sort chunk {index}");
            quietly(|| {
                save(&"buffer", chunk);
                let child = exec_checked("child-sort buffer");
                check!(wait(child) == IN_DATA.1, "wait for child-sort");
                load(&"buffer", chunk);
            });
        }
    });
}

pub(crate) fn all_children_at_once(Sorter(program, status): Sorter) {
    sort(SIZE, CHUNK, |data| {
        let children: [Pid; SIZE / CHUNK] = core::array::from_fn(|index| {
            msg!("sort chunk {index}");
            let name = format_args!("buf{index}");
            create(name, CHUNK);
            quietly(|| {
                save(&name, &data[index * CHUNK..][..CHUNK]);
                exec_checked(format_args!("{program} {name}"))
            })
        });
        for (index, chunk) in data.chunks_mut(CHUNK).enumerate() {
            check!(wait(children[index]) == status, "wait for child {index}");
            quietly(|| load(&format_args!("buf{index}"), chunk));
        }
    });
}

fn sort(size: usize, chunk: usize, sort_chunks: impl FnOnce(&mut [u8])) {
    let (data, merged) = (&mut buffer!(SIZE)[..size], &mut buffer!(SIZE)[..size]);
    msg!("init");
    Random::with_key(b"foobar").fill(data);
    let histogram = histogram_of(black_box(data));
    sort_chunks(data);
    msg!("merge");
    merge(data, chunk, merged);
    msg!("verify");
    verify(black_box(merged), histogram);
    msg!("success, buf_idx={},{:03},{:03}", size / 1_000_000, size / 1000 % 1000, size % 1000);
}

/// Takes the run of each value from each chunk in turn. A chunk that is out of order leaves the end unfilled.
fn merge(data: &[u8], chunk: usize, merged: &mut [u8]) {
    let (mut chunks, mut done) = (data.chunks(chunk), 0);
    let mut rests: [&[u8]; MOST_CHUNKS] = core::array::from_fn(|_| chunks.next().unwrap_or(&[]));
    for value in 0..=u8::MAX {
        for rest in &mut rests {
            let length = rest.iter().position(|&byte| byte > value).unwrap_or(rest.len());
            merged[done..][..length].copy_from_slice(&rest[..length]);
            (*rest, done) = (&rest[length..], done + length);
        }
    }
}

fn verify(merged: &[u8], histogram: &Histogram) {
    let mut start = 0;
    for (value, &count) in (0..=u8::MAX).zip(histogram) {
        let run = &merged[start..][..count as usize];
        if let Some(index) = run.iter().position(|&byte| byte != value) {
            fail!("bad value {} in byte {}", run[index], start + index);
        }
        start += run.len();
    }
}

fn histogram_of(data: &[u8]) -> &'static Histogram {
    let histogram = buffer!(u32; 256);
    data.iter().for_each(|&byte| histogram[usize::from(byte)] += 1);
    histogram
}

fn save(name: &dyn Display, data: &[u8]) {
    let file = open_checked(name);
    check!(write(file, data) == data.len() as i32, "write \"{name}\"");
    close(file);
}

/// Returns as much of the buffer as the file fills.
fn load<'a>(name: &dyn Display, buffer: &'a mut [u8]) -> &'a mut [u8] {
    let file = open_checked(name);
    let size = filesize(file);
    check!(read(file, buffer) == size, "read \"{name}\"");
    close(file);
    &mut buffer[..size as usize]
}

pub(crate) fn child_counting(arguments: Arguments) -> i32 {
    run_child(IN_DATA, arguments, |name| {
        let data = load(&name, buffer!(CHUNK));
        let mut start = 0;
        for (value, &count) in (0..=u8::MAX).zip(histogram_of(data)) {
            data[start..][..count as usize].fill(value);
            start += count as usize;
        }
        save(&name, data);
    })
}

pub(crate) fn child_on_stack(arguments: Arguments) -> i32 {
    run_child(ON_STACK, arguments, |name| {
        with_stack_array(CHUNK, &mut |array| {
            let data = load(&name, array);
            quicksort(data, 0x80);
            save(&name, data);
        })
    })
}

/// Only its exit writes the file.
pub(crate) fn child_in_mapping(arguments: Arguments) -> i32 {
    run_child(IN_MAPPING, arguments, |name| {
        map_checked(open_checked(name), USUAL_ADDRESS, name);
        quicksort(memory_at(USUAL_ADDRESS, CHUNK), 0x80);
    })
}

fn run_child(Sorter(program, status): Sorter, arguments: Arguments, sort_file: fn(&str)) -> i32 {
    set_name(program);
    let name = arguments.get(1).unwrap_or_else(|| fail!("bad command-line arguments"));
    quietly(|| sort_file(name));
    status
}

/// Parts the bytes by `bit`, and then each part by the bits below it.
fn quicksort(data: &mut [u8], bit: u8) {
    if bit == 0 || data.len() < 2 {
        return;
    }
    let mut lows = 0;
    for index in 0..data.len() {
        if data[index] & bit == 0 {
            data.swap(lows, index);
            lows += 1;
        }
    }
    let (low, high) = data.split_at_mut(lows);
    quicksort(low, bit >> 1);
    quicksort(high, bit >> 1);
}
