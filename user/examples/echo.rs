//! Prints its arguments. `echo WORDS > FILE` makes a file of them instead, since there are no pipes.

#![no_std]
#![no_main]

use user::{STDOUT, create, open, println, remove, write};

user::entry!(|arguments| {
    let (line, mut length) = (user::buffer!(4096), 0);
    for word in arguments.rest().take_while(|&word| word != ">") {
        line[length..][..word.len()].copy_from_slice(word.as_bytes());
        line[length + word.len()] = b' ';
        length += word.len() + 1;
    }
    let line = &mut line[..length.max(1)];
    line[line.len() - 1] = b'\n';

    let file = match arguments.rest().skip_while(|&word| word != ">").nth(1) {
        None => STDOUT,
        Some(path) => {
            remove(path);
            if create(path, line.len()) { open(path) } else { -1 }
        }
    };
    if file < 0 || write(file, line) != line.len() as i32 {
        println!("echo: cannot write that file");
        return 1;
    }
    0
});
