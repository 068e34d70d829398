//! Lists directories, with the size of each file.

#![no_std]
#![no_main]

use user::{Fd, close, filesize, isdir, open, println, readdir};

user::entry!(|arguments| {
    let mut status = 0;
    for path in arguments.rest().chain((arguments.len() == 1).then_some(".")) {
        let file = open(path);
        if file < 0 {
            println!("ls: cannot open {path}");
            status = 1;
            continue;
        }
        if isdir(file) {
            list(file, path);
        } else {
            show(file, path);
        }
        close(file);
    }
    status
});

fn list(directory: Fd, path: &str) {
    while let Some(name) = readdir(directory) {
        // Another program may have removed it by now.
        if let file @ 0.. = open(format_args!("{path}/{name}")) {
            show(file, name.as_str());
            close(file);
        }
    }
}

fn show(file: Fd, name: &str) {
    if isdir(file) {
        println!("{:8} {name}/", "");
    } else {
        println!("{:8} {name}", filesize(file));
    }
}
