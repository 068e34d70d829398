//! The system calls, with the results that docs/userprog.md gives them.
//!
//! A name or a command line is anything that can be printed, in up to 255 bytes: `open("notes")`, or
//! `exec(format_args!("child {number}"))`.

use core::fmt::{self, Display, Write};

/// A file descriptor.
pub type Fd = i32;
/// A process's id.
pub type Pid = i32;

/// The keyboard.
pub const STDIN: Fd = 0;
/// The console.
pub const STDOUT: Fd = 1;

/// The calls, in the order of their numbers.
#[allow(missing_docs)]
#[derive(Clone, Copy)]
pub enum Number {
    Halt,
    Exit,
    Exec,
    Wait,
    Create,
    Remove,
    Open,
    FileSize,
    Read,
    Write,
    Seek,
    Tell,
    Close,
}

/// Turns the machine off.
pub fn halt() -> ! {
    with_numbers(Number::Halt, 0, 0);
    panic!("`halt` returned")
}

/// Ends this process.
pub fn exit(status: i32) -> ! {
    with_numbers(Number::Exit, status, 0);
    // A panic would only come back here.
    loop {
        core::hint::spin_loop();
    }
}

/// Starts a program, and returns its id or -1.
pub fn exec(command_line: impl Display) -> Pid {
    with_name(Number::Exec, &command_line, 0)
}

/// Waits for a child to end, and returns its status or -1.
pub fn wait(child: Pid) -> i32 {
    with_numbers(Number::Wait, child, 0)
}

/// Makes a file of `size` zeros.
pub fn create(name: impl Display, size: usize) -> bool {
    with_name(Number::Create, &name, size) != 0
}

/// Removes a file's name. Those who have it open can go on using it.
pub fn remove(name: impl Display) -> bool {
    with_name(Number::Remove, &name, 0) != 0
}

/// Returns a new descriptor, or -1.
pub fn open(name: impl Display) -> Fd {
    with_name(Number::Open, &name, 0)
}

/// In bytes.
pub fn filesize(file: Fd) -> i32 {
    with_numbers(Number::FileSize, file, 0)
}

/// Returns how many bytes were read, or -1.
pub fn read(file: Fd, buffer: &mut [u8]) -> i32 {
    // SAFETY: the kernel writes only within the buffer.
    unsafe {
        raw(Number::Read, [file as usize, buffer.as_mut_ptr().expose_provenance(), buffer.len()])
    }
}

/// Returns how many bytes were written, or -1.
pub fn write(file: Fd, bytes: &[u8]) -> i32 {
    // SAFETY: this call changes no memory.
    unsafe { raw(Number::Write, [file as usize, bytes.as_ptr().expose_provenance(), bytes.len()]) }
}

/// Sets where the next read or write begins.
pub fn seek(file: Fd, position: usize) {
    with_numbers(Number::Seek, file, position);
}

/// Where the next read or write begins.
pub fn tell(file: Fd) -> usize {
    with_numbers(Number::Tell, file, 0) as usize
}

/// Gives up a descriptor.
pub fn close(file: Fd) {
    with_numbers(Number::Close, file, 0);
}

/// Makes any call with any arguments.
///
/// # Safety
/// The call must change only memory that nothing else is using.
#[inline(never)]
pub unsafe fn raw(number: Number, arguments: [usize; 3]) -> i32 {
    #[cfg(not(target_os = "none"))]
    unimplemented!("call {} with {arguments:?}: use `cargo xtask run`", number as usize);
    #[cfg(target_os = "none")]
    {
        let [first, second, third] = arguments;
        let result;
        // SAFETY: the stack is left as it was, the kernel keeps the other registers, and the caller vouches for memory.
        unsafe {
            core::arch::asm!(
                "push {}", "push {}", "push {}", "push eax", "int 0x30", "add esp, 16",
                in(reg) third, in(reg) second, in(reg) first, inout("eax") number as usize => result,
            );
        }
        result
    }
}

fn with_numbers(number: Number, first: i32, second: usize) -> i32 {
    // SAFETY: these calls change no memory that is in use.
    unsafe { raw(number, [first as usize, second, 0]) }
}

fn with_name(number: Number, name: &dyn Display, second: usize) -> i32 {
    let mut text = CString { bytes: [0; 256], length: 0 };
    assert!(write!(text, "{name}").is_ok(), "a name or a command line is over 255 bytes");
    // SAFETY: these calls change no memory.
    unsafe { raw(number, [text.bytes.as_ptr().expose_provenance(), second, 0]) }
}

/// Its last byte is always zero.
struct CString {
    bytes: [u8; 256],
    length: usize,
}

impl Write for CString {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room =
            self.bytes[..255].get_mut(self.length..self.length + text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}
