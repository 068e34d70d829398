//! Makes directories.

#![no_std]
#![no_main]

use user::{mkdir, println};

user::entry!(|arguments| {
    let mut status = 0;
    for path in arguments.rest() {
        if !mkdir(path) {
            println!("mkdir: cannot make {path}");
            status = 1;
        }
    }
    status
});
