//! `read`, `write` and `close`.

use super::KERNEL_BASE;
use crate::harness::boundary::{across_pages, string_across_pages};
use crate::harness::files::{check_open_file, close_saying, compare};
use crate::harness::prelude::*;
use crate::harness::{number_in, set_name};

fn expect_count(call: &str, count: i32, expected: usize) {
    if count != expected as i32 {
        fail!("{call}() returned {count} instead of {expected}");
    }
}

pub(crate) fn close_normal() {
    close_saying(open_checked("sample.txt"), "sample.txt");
}

pub(crate) fn close_twice() {
    let file = open_checked("sample.txt");
    close_saying(file, "sample.txt");
    msg!("close \"sample.txt\" again");
    close(file);
}

pub(crate) fn read_zero() {
    let (file, mut byte) = (open_checked("sample.txt"), [123]);
    expect_count("read", read(file, &mut byte[..0]), 0);
    if core::hint::black_box(byte) != [123] {
        fail!("0-byte read() modified buffer");
    }
}

pub(crate) fn read_across_pages() {
    let file = open_checked("sample.txt");
    let buffer = &mut across_pages(SAMPLE.len() / 2)[..SAMPLE.len()];
    expect_count("read", read(file, buffer), SAMPLE.len());
    compare(buffer, SAMPLE, 0, &"sample.txt");
}

pub(crate) fn read_into_kernel() {
    call_with(Number::Read, [open_checked("sample.txt") as usize, KERNEL_BASE + 0x10_0000, 123]);
    fail!("should not have survived read()");
}

pub(crate) fn read_from(files: &[Fd]) {
    for &file in files {
        read(file, &mut [0]);
    }
}

pub(crate) fn write_normal() {
    check!(create("test.txt", SAMPLE.len()), "create \"test.txt\"");
    expect_count("write", write(open_checked("test.txt"), SAMPLE), SAMPLE.len());
}

pub(crate) fn write_zero() {
    let byte = [123];
    expect_count("write", write(open_checked("sample.txt"), &byte[..0]), 0);
}

pub(crate) fn write_across_pages() {
    let (buffer, file) = (string_across_pages(SAMPLE), open_checked("sample.txt"));
    expect_count(
        "write",
        call_with(Number::Write, [file as usize, buffer, SAMPLE.len()]),
        SAMPLE.len(),
    );
}

pub(crate) fn write_unmapped() {
    call_with(Number::Write, [open_checked("sample.txt") as usize, 0x1012_3420, 123]);
    fail!("should have exited with -1");
}

pub(crate) fn write_to(files: &[Fd]) {
    for &file in files {
        write(file, &[123]);
    }
}

/// A child closes the number of its parent's descriptor, which must mean nothing to it.
pub(crate) fn not_inherited() {
    let file = open_checked("sample.txt");
    msg!("wait(exec()) = {}", wait(exec(format_args!("child-close {file}"))));
    check_open_file(file, &"sample.txt", SAMPLE);
}

pub(crate) fn child_close(arguments: Arguments) -> i32 {
    set_name("child-close");
    msg!("begin");
    close(number_in(arguments));
    msg!("end");
    0
}
