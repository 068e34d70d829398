//! `shell`, typed at through a terminal, and disks that last.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, Mutex};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::{Folder, eventually};

pub struct Terminal {
    pub keyboard: File,
    screen: Arc<Mutex<String>>,
    grader: Child,
}

impl Terminal {
    fn open(course: &Folder, arguments: &str) -> Self {
        let terminal = Self::start(course, arguments);
        terminal.until("$ ");
        terminal
    }

    pub fn start(course: &Folder, arguments: &str) -> Self {
        let master =
            pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::grantpt(&master).and_then(|()| pty::unlockpt(&master)).unwrap();
        let name = pty::ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let end = || File::options().read(true).write(true).open(&name).unwrap();
        let grader =
            course.grader(arguments).stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (keyboard, screen) = (File::from(master), Arc::<Mutex<String>>::default());
        let (mut output, shown) = (keyboard.try_clone().unwrap(), screen.clone());
        std::thread::spawn(move || {
            let mut bytes = [0; 1024];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                *shown.lock().unwrap() +=
                    &String::from_utf8_lossy(&bytes[..count]).replace('\r', "");
            }
        });
        Self { keyboard, screen, grader }
    }

    /// Waits for `end`, and takes what is on the screen.
    pub fn until(&self, end: &str) -> String {
        eventually(end, || {
            let mut screen = self.screen.lock().unwrap();
            screen.contains(end).then(|| std::mem::take(&mut *screen))
        })
    }

    /// Returns what comes between the line's echo and the next prompt.
    fn enter(&mut self, line: &str) -> String {
        writeln!(self.keyboard, "{line}").unwrap();
        self.until("$ ").split_once('\n').unwrap().1.trim_end_matches("$ ").to_owned()
    }

    pub fn exit_code(mut self) -> Option<i32> {
        self.grader.wait().unwrap().code()
    }
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn files_and_programs_last_from_one_shell_to_the_next() {
    let course = Folder::checkout();
    course.write("mine.rs", "#![no_std]\n#![no_main]\nuser::entry!(|words| words.len() as i32);");
    let mut first = Terminal::open(&course, "shell --put mine.rs");
    for line in ["mkdir notes", "cd notes", "echo FAIL  is just a word > a", "cp a b", "rm a"] {
        assert_eq!(first.enter(line), "");
    }
    assert_eq!(first.enter("ls"), "      20 b\n");
    assert_eq!(first.enter("lx\x7fs missing"), "ls: cannot open missing\n/ls: exit(1)\n");
    assert_eq!(first.enter("cat b"), "FAIL is just a word\n");
    course.adzuki("shell").exits(2).says("another run is using");
    first.keyboard.write_all(b"\x04").unwrap();
    first.until("Powering off");
    assert_eq!(first.exit_code(), Some(0));

    let mut second = Terminal::open(&course, "shell");
    assert_eq!(second.enter("mine x y"), "mine: exit(3)\n");
    assert_eq!(second.enter("nothing"), "sh: cannot run nothing\n");
    kill_process(Pid::from_child(&second.grader), Signal::INT).unwrap();
    second.until("shell.dsk.before");
    assert_eq!(second.exit_code(), Some(130));
    let cat = "run --project filesys cat notes/b --disk target/filesys/shell.dsk.before";
    course.adzuki(cat).exits(0).says("\nFAIL is just a word\n");
}

#[test]
#[ignore = "needs the tools: run `cargo xtask test`"]
fn a_file_that_is_no_disk_is_not_lost() {
    let course = Folder::checkout();
    course.adzuki("shell --disk README.md").exits(2).says("is not a disk");
    course.write("zeros", [0; 1024]);
    course.adzuki("shell --disk zeros").exits(1).says("`--format`");
    assert_eq!(course.read("zeros.before"), "\0".repeat(1024));
    course.adzuki("shell --disk zeros --format").exits(0).says("$ ");
    course.adzuki("run --project filesys exit --disk zeros").exits(2).says("leave out `--disk`");
}
