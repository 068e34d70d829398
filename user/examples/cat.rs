//! Prints files.

#![no_std]
#![no_main]

use user::{STDOUT, close, open, println, read, write};

user::entry!(|arguments| {
    let (buffer, mut status) = (user::buffer!(1024), 0);
    for name in arguments.rest() {
        let file = open(name);
        if file < 0 {
            println!("cat: cannot open {name}");
            status = 1;
            continue;
        }
        while let count @ 1.. = read(file, buffer) {
            write(STDOUT, &buffer[..count as usize]);
        }
        close(file);
    }
    status
});
