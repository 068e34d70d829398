//! System calls. A bad pointer, a bad descriptor or an unknown call kills the process.

use alloc::string::String;
use alloc::vec::Vec;

use machine::heap;
use machine::user::{AddressSpace, PageFault};

use super::child::Child;
use super::files::{self, OpenFile};
use super::process::{Process, WORD};
use crate::devices::keyboard;
use crate::filesys;

const KEYBOARD: usize = 0;
const CONSOLE: usize = 1;
const FIRST_FILE: usize = 2;
/// How many bytes go between a file and a program at a time.
const CHUNK: usize = 512;

/// The process ends, with this status.
pub(super) struct Exit(pub(super) i32);

const KILLED: Exit = Exit(-1);

impl From<PageFault> for Exit {
    fn from(_: PageFault) -> Self {
        KILLED
    }
}

/// Carries out the call that the process has made, and returns its result.
pub(super) fn handle(process: &mut Process) -> Result<i32, Exit> {
    let [number] = stack_words(process, 0)?;
    match number {
        0 => {
            files::lock_for_good();
            filesys::finish();
            machine::power_off()
        }
        1 => {
            let [status] = stack_words(process, 1)?;
            Err(Exit(status as i32))
        }
        2 => {
            let line = string_argument(process)?;
            Ok(line.and_then(|line| exec(process, line)).unwrap_or(-1))
        }
        3 => {
            let [id] = stack_words(process, 1)?;
            let index = process.children.iter().position(|child| child.id == id as i32);
            Ok(index.map_or(-1, |index| process.children.swap_remove(index).wait()))
        }
        4 => {
            let [name, size] = stack_words(process, 1)?;
            let name = string(&process.space, name)?;
            Ok(name.is_some_and(|name| files::locked(|| filesys::create(&name, size))).into())
        }
        5 => {
            let name = string_argument(process)?;
            Ok(name.is_some_and(|name| files::locked(|| filesys::remove(&name))).into())
        }
        6 => {
            let name = string_argument(process)?;
            Ok(name.and_then(|name| open(process, &name)).unwrap_or(-1))
        }
        7 => {
            let [fd] = stack_words(process, 1)?;
            Ok(file(&mut process.files, fd)?.with(|file| file.len()) as i32)
        }
        8 => {
            let [fd, buffer, size] = stack_words(process, 1)?;
            Ok(read(process, fd, buffer, size)? as i32)
        }
        9 => {
            let [fd, buffer, size] = stack_words(process, 1)?;
            Ok(write(process, fd, buffer, size)? as i32)
        }
        10 => {
            let [fd, position] = stack_words(process, 1)?;
            file(&mut process.files, fd)?.with(|file| file.position = position);
            Ok(0)
        }
        11 => {
            let [fd] = stack_words(process, 1)?;
            Ok(file(&mut process.files, fd)?.with(|file| file.position) as i32)
        }
        12 => {
            let [fd] = stack_words(process, 1)?;
            slot(&mut process.files, fd)?.take().ok_or(KILLED)?;
            Ok(0)
        }
        _ => Err(KILLED),
    }
}

fn exec(process: &mut Process, command_line: String) -> Option<i32> {
    heap::try_reserve(&mut process.children, 1).ok()?;
    let child = Child::start(command_line)?;
    let id = child.id;
    process.children.push(child);
    Some(id)
}

fn open(process: &mut Process, name: &str) -> Option<i32> {
    let index = process.files.iter().position(Option::is_none)?;
    process.files[index] = Some(OpenFile::open(name)?);
    Some((FIRST_FILE + index) as i32)
}

fn read(process: &mut Process, fd: usize, buffer: usize, size: usize) -> Result<usize, Exit> {
    // No address here can wrap, since a copy would have faulted at the kernel's first byte.
    if fd == KEYBOARD {
        for done in 0..size {
            process.space.write(buffer + done, &[keyboard::read()])?;
        }
        return Ok(size);
    }
    let file = file(&mut process.files, fd)?;
    let (mut chunk, mut done) = ([0; CHUNK], 0);
    loop {
        let count = file.with(|file| file.read(&mut chunk[..CHUNK.min(size - done)]));
        process.space.write(buffer + done, &chunk[..count])?;
        done += count;
        if count < CHUNK {
            return Ok(done);
        }
    }
}

fn write(process: &mut Process, fd: usize, buffer: usize, size: usize) -> Result<usize, Exit> {
    if fd == CONSOLE {
        process.context.write_console(&process.space, buffer, size)?;
        return Ok(size);
    }
    let file = file(&mut process.files, fd)?;
    let size = size.min(file.with(|file| file.len().saturating_sub(file.position)));
    let (mut chunk, mut done) = ([0; CHUNK], 0);
    loop {
        let part = &mut chunk[..CHUNK.min(size - done)];
        process.space.read(buffer + done, part)?;
        let count = file.with(|file| file.write(part));
        done += count;
        if count < CHUNK {
            return Ok(done);
        }
    }
}

fn slot(files: &mut [Option<OpenFile>], fd: usize) -> Result<&mut Option<OpenFile>, Exit> {
    fd.checked_sub(FIRST_FILE).and_then(|index| files.get_mut(index)).ok_or(KILLED)
}

fn file(files: &mut [Option<OpenFile>], fd: usize) -> Result<&mut OpenFile, Exit> {
    slot(files, fd)?.as_mut().ok_or(KILLED)
}

/// `COUNT` words of the program's stack, after the first `skip`.
fn stack_words<const COUNT: usize>(process: &Process, skip: usize) -> Result<[usize; COUNT], Exit> {
    let start = process.context.stack_pointer().checked_add(skip * WORD).ok_or(KILLED)?;
    let mut bytes = [[0; WORD]; COUNT];
    process.space.read(start, bytes.as_flattened_mut())?;
    Ok(bytes.map(|word| u32::from_le_bytes(word) as usize))
}

/// The string that is a call's only argument.
fn string_argument(process: &Process) -> Result<Option<String>, Exit> {
    let [address] = stack_words(process, 1)?;
    string(&process.space, address)
}

/// `None` if it is not UTF-8, or if there is no memory for it.
fn string(space: &AddressSpace, address: usize) -> Result<Option<String>, Exit> {
    let (mut length, mut byte) = (0, [0]);
    loop {
        space.read(address + length, &mut byte)?;
        if byte == [0] {
            break;
        }
        length += 1;
    }
    let mut bytes = Vec::new();
    if heap::try_reserve(&mut bytes, length).is_err() {
        return Ok(None);
    }
    bytes.resize(length, 0);
    space.read(address, &mut bytes)?;
    Ok(String::from_utf8(bytes).ok())
}
