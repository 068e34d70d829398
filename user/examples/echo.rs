//! Prints its arguments.

#![no_std]
#![no_main]

use user::{print, println};

user::entry!(|arguments| {
    for (index, word) in arguments.rest().enumerate() {
        print!("{}{word}", if index == 0 { "" } else { " " });
    }
    println!();
    0
});
