//! The system calls, with the results that docs/userprog.md, docs/vm.md and docs/filesys.md give them.
//!
//! A name or a command line is anything that can be printed, in up to 255 bytes: `open("notes")`, or
//! `exec(format_args!("child {number}"))`.

use core::ffi::CStr;
use core::fmt::{self, Display, Write};

/// A file descriptor.
pub type Fd = i32;
/// A process's id.
pub type Pid = i32;
/// A mapped file's id.
pub type MapId = i32;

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
    Mmap,
    Munmap,
    Chdir,
    Mkdir,
    Readdir,
    IsDir,
    Inumber,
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

/// Puts the whole of a file at `address`, and returns the mapping's id or -1.
pub fn mmap(file: Fd, address: usize) -> MapId {
    with_numbers(Number::Mmap, file, address)
}

/// Ends a mapping, and writes its changes to the file.
pub fn munmap(mapping: MapId) {
    with_numbers(Number::Munmap, mapping, 0);
}

/// Changes the working directory.
pub fn chdir(path: impl Display) -> bool {
    with_name(Number::Chdir, &path, 0) != 0
}

/// Makes a directory.
pub fn mkdir(path: impl Display) -> bool {
    with_name(Number::Mkdir, &path, 0) != 0
}

/// The next name in an open directory.
pub fn readdir(directory: Fd) -> Option<Name> {
    let mut name = Name([0; _]);
    let buffer = name.0.as_mut_ptr().expose_provenance();
    // SAFETY: the kernel writes only a name, which fits.
    let has_read = unsafe { raw(Number::Readdir, [directory as usize, buffer, 0]) } != 0;
    has_read.then_some(name)
}

/// Whether a descriptor is that of a directory.
pub fn isdir(file: Fd) -> bool {
    with_numbers(Number::IsDir, file, 0) != 0
}

/// A number that no other file or directory has.
pub fn inumber(file: Fd) -> i32 {
    with_numbers(Number::Inumber, file, 0)
}

/// A name from [`readdir`], of up to 14 bytes.
#[derive(Clone, Copy)]
pub struct Name([u8; 15]);

impl Name {
    /// One that has no end, or that is not UTF-8, reads as `?`.
    pub fn as_str(&self) -> &str {
        CStr::from_bytes_until_nul(&self.0).ok().and_then(|name| name.to_str().ok()).unwrap_or("?")
    }
}

impl Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

/// Makes any call with any arguments.
///
/// # Safety
/// The call must change only memory that nothing else is using.
#[inline]
pub unsafe fn raw(number: Number, arguments: [usize; 3]) -> i32 {
    // SAFETY: the caller vouches for memory.
    unsafe { by_number(number as usize, arguments) }
}

/// Like [`raw`], for a call that you have added to the kernel yourself.
///
/// # Safety
/// As for [`raw`].
#[inline(never)]
pub unsafe fn by_number(number: usize, arguments: [usize; 3]) -> i32 {
    #[cfg(not(target_os = "none"))]
    unimplemented!("call {number} with {arguments:?}: use `cargo xtask run`");
    #[cfg(target_os = "none")]
    {
        let [first, second, third] = arguments;
        let result;
        // SAFETY: the stack is left as it was, the kernel keeps the other registers, and the caller vouches for memory.
        unsafe {
            core::arch::asm!(
                "push {}", "push {}", "push {}", "push eax", "int 0x30", "add esp, 16",
                in(reg) third, in(reg) second, in(reg) first, inout("eax") number => result,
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
