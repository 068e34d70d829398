//! The bootable image for user programs. This file is all that it calls in the kernel, and the tests
//! reach the rest through system calls.

#![no_std]
#![no_main]
#![forbid(unsafe_code)]

use kernel::{Policy, filesys, timer, userprog};
use machine::{Boot, Examiner};

machine::entry!(main);

fn main(boot: Boot) -> ! {
    let (examiner, should_format, command) = (boot.examiner(), boot.format(), boot.command());
    kernel::init(if boot.mlfqs() { Policy::Mlfqs } else { Policy::Priority });
    boot.run(timer::on_tick, move || {
        filesys::init(should_format);
        put_files(examiner);
        examiner.report(format_args!("Executing '{command}':"));
        userprog::run(command);
        examiner.report(format_args!("Execution of '{command}' complete."));
        filesys::finish();
    })
}

fn put_files(examiner: Examiner) {
    for (name, contents) in examiner.files() {
        if !filesys::put(name, contents) {
            let size = contents.len();
            examiner.report(format_args!(
                "FAIL: the file system did not take `{name}`, which has {size} bytes"
            ));
            examiner.power_off();
        }
    }
}
