//! Tries to harm the kernel in the ways that Pintos's tests do not. The grader's own tests run it.

#![no_std]
#![no_main]

use core::arch::asm;

use user::{
    Number, buffer, close, create, exec, open, println, raw, read, remove, seek, tell, wait, write,
};

/// Each is done by a child, which must be killed for it.
const FATAL: [&str; 10] =
    ["port", "cli", "halt", "divide", "float", "step", "interrupt", "segment", "call", "code"];

user::entry!(|arguments| {
    match arguments.get(1) {
        None => {
            FATAL
                .iter()
                .for_each(|way| assert_eq!(wait(exec(format_args!("hostile {way}"))), -1, "{way}"));
            odd_arguments();
            damaged_programs();
            // More than there are frames or stacks, and none is waited for.
            (0..400).for_each(|_| assert_eq!(wait(exec("hostile parent")), 0));
            println!("All is well.");
        }
        Some("parent") => assert_ne!(exec("hostile orphan"), -1),
        Some("orphan") => assert!(open("hostile") > 1),
        Some("keys") => {
            let keys = buffer!(3);
            println!("{} {:?}", read(0, keys), keys);
        }
        Some(way) => misbehave(way),
    }
    0
});

fn misbehave(way: &str) {
    // SAFETY: none of these changes memory, and the kernel must end the program at each.
    unsafe {
        match way {
            "port" => asm!("out 0xf4, al"),
            "cli" => asm!("cli"),
            "halt" => asm!("hlt"),
            "divide" => asm!("div {}", in(reg) 0, out("eax") _, out("edx") _),
            "float" => asm!(".byte 0xd9, 0xe8"),
            "step" => asm!("pushfd", "or dword ptr [esp], 0x7100", "popfd", "nop", "nop"),
            "interrupt" => asm!("int 0x31"),
            // The watchdog and the timer come while the data segments are null.
            "segment" => {
                asm!("mov ds, {0:x}", "mov es, {0:x}", "2: loop 2b", "ud2", in(reg) 0, inout("ecx") 6_000_000 => _)
            }
            "call" => asm!("push -1", "int 0x30", "pop eax", out("eax") _),
            _ => {
                _ = raw(
                    Number::Read,
                    [open("hostile") as usize, misbehave as *const () as usize, 1],
                )
            }
        }
    }
}

fn odd_arguments() {
    let long = buffer!(3 * 4096);
    long[..2 * 4096].fill(b' ');
    long[..7].copy_from_slice(b"hostile");
    // SAFETY: `exec` changes no memory.
    let exec_long = |long: &[u8]| unsafe { raw(Number::Exec, [long.as_ptr().addr(), 0, 0]) };
    assert_eq!(exec_long(long), -1);
    long[8..4000].iter_mut().step_by(2).for_each(|byte| *byte = b'x');
    long[4000] = 0;
    assert_eq!(exec_long(long), -1);
    assert_eq!([exec(""), exec("   "), wait(-1), wait(0)], [-1; 4]);

    assert!(
        !create("huge", usize::MAX) && !create("large", 8 << 20) && !create("fifteen-letters", 0)
    );
    // A file that fails or is removed must give its sectors back.
    for _ in 0..3 {
        assert!(create("fourteen-bytes", 3 << 20) && !create("fourteen-bytes", 1 << 19));
        let file = open("fourteen-bytes");
        assert!(remove("fourteen-bytes"));
        seek(file, usize::MAX);
        assert_eq!((write(file, b"x"), read(file, &mut [0]), tell(file)), (0, 0, usize::MAX));
        close(file);
    }
}

/// Sets each word of the headers to odd values. The copy may run or not, but the kernel must go on.
fn damaged_programs() {
    let (image, own) = (buffer!(32 * 1024), open("hostile"));
    let length = read(own, image) as usize;
    assert!(create("damaged", length));
    let copy = open("damaged");
    write(copy, &image[..length]);
    for offset in (16..116).step_by(4) {
        for word in [0, 0xfff, 0xbfff_f000, u32::MAX] {
            seek(copy, offset);
            write(copy, &word.to_le_bytes());
            wait(exec("damaged orphan"));
            seek(copy, offset);
            assert_eq!(write(copy, &image[offset..][..4]), 4);
        }
    }
}
