//! Copies a file, to a new name or into a directory. It never replaces one.

#![no_std]
#![no_main]

use core::fmt::Display;

use user::{Fd, create, filesize, isdir, open, println, read, remove, write};

user::entry!(|arguments| {
    let (Some(from), Some(to), None) = (arguments.get(1), arguments.get(2), arguments.get(3))
    else {
        println!("usage: cp FILE NEW-NAME, or cp FILE DIRECTORY");
        return 1;
    };
    let source = open(from);
    if source < 0 || isdir(source) {
        println!("cp: there is no file {from}");
        return 1;
    }
    match open(to) {
        directory @ 0.. if isdir(directory) => {
            let name = from.rsplit('/').next().unwrap_or(from);
            copy(source, &format_args!("{to}/{name}"))
        }
        _ => copy(source, &to),
    }
});

fn copy(source: Fd, path: &dyn Display) -> i32 {
    if !create(path, filesize(source) as usize) {
        println!("cp: cannot create {path}");
        return 1;
    }
    let (copy, buffer) = (open(path), user::buffer!(4096));
    while let count @ 1.. = read(source, buffer) {
        if write(copy, &buffer[..count as usize]) != count {
            println!("cp: cannot write {path}");
            remove(path);
            return 1;
        }
    }
    0
}
