//! `create` and `open`.

use super::UNMAPPED;
use crate::harness::boundary::string_across_pages;
use crate::harness::files::open_saying;
use crate::harness::prelude::*;

pub(crate) fn create_normal() {
    check!(create("quux.dat", 0), "create quux.dat");
}

pub(crate) fn create_exists() {
    check!(create("quux.dat", 0), "create quux.dat");
    check!(create("warble.dat", 0), "create warble.dat");
    check!(!create("quux.dat", 0), "try to re-create quux.dat");
    check!(create("baffle.dat", 0), "create baffle.dat");
    // Pintos's line names the wrong file, and its lines are kept.
    check!(!create("warble.dat", 0), "try to re-create quux.dat");
}

fn create_at(name: usize, shown: &str) {
    let has_created = call_with(Number::Create, [name, 0, 0]) != 0;
    msg!("create({shown}): {}", u8::from(has_created));
}

pub(crate) fn create_empty() {
    create_at(c"".as_ptr().expose_provenance(), "\"\"");
}

pub(crate) fn create_null() {
    create_at(0, "NULL");
}

pub(crate) fn create_unmapped() {
    create_at(UNMAPPED, "0x20101234");
}

pub(crate) fn create_long() {
    let name = buffer!(512);
    name[..511].fill(b'x');
    create_at(name.as_ptr().expose_provenance(), "\"x...\"");
}

pub(crate) fn create_across_pages() {
    create_at(string_across_pages(b"quux.dat"), "\"quux.dat\"");
}

pub(crate) fn open_normal() {
    let file = open("sample.txt");
    if file < 2 {
        fail!("open() returned {file}");
    }
}

pub(crate) fn open_absent(name: &str) {
    let file = open(name);
    if file != -1 {
        fail!("open() returned {file} instead of -1");
    }
}

pub(crate) fn open_across_pages() {
    let name = string_across_pages(b"sample.txt");
    check!(call_with(Number::Open, [name, 0, 0]) > 1, "open \"sample.txt\"");
}

pub(crate) fn open_null() {
    call_with(Number::Open, [0; 3]);
}

pub(crate) fn open_unmapped() {
    msg!("open(0x20101234): {}", call_with(Number::Open, [UNMAPPED, 0, 0]));
    fail!("should have called exit(-1)");
}

pub(crate) fn open_twice() {
    // Two that stay open, so that the next two are not the process's first.
    open("sample.txt");
    open("sample.txt");
    let [first, second] = [" once", " again"].map(|remark| open_saying(&"sample.txt", remark));
    if first == second {
        fail!("open() returned {first} both times");
    }
}
