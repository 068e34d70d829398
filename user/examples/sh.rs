//! A shell: reads a line, runs it, and waits for it. `cd`, `exit` and `help` are its own.

#![no_std]
#![no_main]

use user::{STDIN, chdir, close, exec, open, print, println, read, wait};

/// What the terminal sends for Ctrl-D.
const END_OF_INPUT: u8 = 4;
/// With a slash before it, a line is still short enough for `exec`.
const LINE_LIMIT: usize = 254;

user::entry!(|_| {
    let buffer = user::buffer!(LINE_LIMIT);
    loop {
        print!("$ ");
        let Some(length) = read_line(buffer) else {
            println!();
            return 0;
        };
        let Some(line) = buffer.get(..length).and_then(|line| str::from_utf8(line).ok()) else {
            println!("sh: a line must be text, of up to {LINE_LIMIT} bytes");
            continue;
        };
        let line = line.trim_ascii();
        match line.split_once(' ').unwrap_or((line, "")) {
            ("", _) => {}
            ("exit", _) => return 0,
            ("help", _) => println!(
                "Type a program and its arguments, `cd DIRECTORY` or `exit`. From project 4 on, `ls /` lists the programs."
            ),
            ("cd", "") => change_directory("/"),
            ("cd", path) => change_directory(path.trim_ascii()),
            (program, _) => run(program, line),
        }
    }
});

/// Returns the line's length, even if the buffer could not hold it all, or `None` at the end of the input.
fn read_line(buffer: &mut [u8]) -> Option<usize> {
    let (mut key, mut length) = ([0], 0);
    while read(STDIN, &mut key) == 1 && key != [END_OF_INPUT] {
        if key == *b"\n" {
            return Some(length);
        }
        if let Some(place) = buffer.get_mut(length) {
            *place = key[0];
        }
        length += 1;
    }
    (length > 0).then_some(length)
}

fn change_directory(path: &str) {
    if !chdir(path) {
        println!("cd: there is no directory {path}");
    }
}

/// A program is looked for in the working directory, and then in the root.
fn run(program: &str, line: &str) {
    let file = open(program);
    let folder = if file == -1 && !program.contains('/') { "/" } else { "" };
    if file != -1 {
        close(file);
    }
    let child = exec(format_args!("{folder}{line}"));
    match child {
        -1 => println!("sh: cannot run {program}"),
        _ => _ = wait(child),
    }
}
