//! Removes files, and directories that are empty.

#![no_std]
#![no_main]

use user::{println, remove};

user::entry!(|arguments| {
    let mut status = 0;
    for path in arguments.rest() {
        if !remove(path) {
            println!("rm: cannot remove {path}");
            status = 1;
        }
    }
    status
});
