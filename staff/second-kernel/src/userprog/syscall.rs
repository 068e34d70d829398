//! System calls. A bad pointer, a bad descriptor or an unknown call kills the process.

use alloc::string::String;
use alloc::vec::Vec;

use machine::disk::SECTOR_SIZE;
use machine::heap;
use machine::user::PageFault;

use super::Memory;
use super::child::Child;
use super::files::OpenFile;
use super::process::{Process, WORD};
use crate::devices::keyboard;
use crate::filesys;

const KEYBOARD: usize = 0;
const CONSOLE: usize = 1;
const FIRST_FILE: usize = 2;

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
            #[cfg(not(feature = "filesys"))]
            super::files::lock_for_good();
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
            let name = string(&process.memory, name)?;
            Ok(name.is_some_and(|name| process.directory.create(&name, size)).into())
        }
        5 => {
            let name = string_argument(process)?;
            Ok(name.is_some_and(|name| process.directory.remove(&name)).into())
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
            *file(&mut process.files, fd)?.position() = position;
            Ok(0)
        }
        11 => {
            let [fd] = stack_words(process, 1)?;
            Ok(*file(&mut process.files, fd)?.position() as i32)
        }
        12 => {
            let [fd] = stack_words(process, 1)?;
            slot(&mut process.files, fd)?.take().ok_or(KILLED)?;
            Ok(0)
        }
        #[cfg(feature = "vm")]
        13 => match stack_words(process, 1)? {
            [KEYBOARD | CONSOLE, _] => Ok(-1),
            [fd, address] => {
                let file = plain_file(&mut process.files, fd)?.reopen();
                Ok(process.memory.map(file, address).unwrap_or(-1))
            }
        },
        #[cfg(feature = "vm")]
        14 => {
            let [id] = stack_words(process, 1)?;
            process.memory.unmap(id as i32).ok_or(KILLED)?;
            Ok(0)
        }
        #[cfg(feature = "filesys")]
        15 => {
            let path = string_argument(process)?;
            Ok(path.is_some_and(|path| process.directory.change(&path)).into())
        }
        #[cfg(feature = "filesys")]
        16 => {
            let path = string_argument(process)?;
            Ok(path.is_some_and(|path| process.directory.make_directory(&path)).into())
        }
        #[cfg(feature = "filesys")]
        17 => {
            let [fd, buffer] = stack_words(process, 1)?;
            Ok(read_directory(process, fd, buffer)?.into())
        }
        #[cfg(feature = "filesys")]
        18 => {
            let [fd] = stack_words(process, 1)?;
            Ok(file(&mut process.files, fd)?.with(|file| file.is_directory).into())
        }
        #[cfg(feature = "filesys")]
        19 => {
            let [fd] = stack_words(process, 1)?;
            Ok(file(&mut process.files, fd)?.with(|file| file.number()) as i32)
        }
        _ => Err(KILLED),
    }
}

fn exec(process: &mut Process, command_line: String) -> Option<i32> {
    heap::try_reserve(&mut process.children, 1).ok()?;
    let child = Child::start(command_line, process.directory.inherit())?;
    let id = child.id;
    process.children.push(child);
    Some(id)
}

fn open(process: &mut Process, name: &str) -> Option<i32> {
    let index = process.files.iter().position(Option::is_none)?;
    process.files[index] = Some(process.directory.open(name)?);
    Some((FIRST_FILE + index) as i32)
}

fn read(process: &mut Process, fd: usize, buffer: usize, size: usize) -> Result<usize, Exit> {
    // No address here can wrap, since a copy would have faulted at the kernel's first byte.
    if fd == KEYBOARD {
        for done in 0..size {
            process.memory.write(buffer + done, &[keyboard::read()])?;
        }
        return Ok(size);
    }
    let file = plain_file(&mut process.files, fd)?;
    let (mut chunk, mut done) = ([0; SECTOR_SIZE], 0);
    loop {
        let part = next_part(&mut chunk, file, size - done);
        let count = file.with(|file| file.read(part));
        process.memory.write(buffer + done, &part[..count])?;
        done += count;
        if done == size || count < part.len() {
            return Ok(done);
        }
    }
}

fn write(process: &mut Process, fd: usize, buffer: usize, size: usize) -> Result<usize, Exit> {
    if fd == CONSOLE {
        process.memory.print(&process.context, buffer, size)?;
        return Ok(size);
    }
    let file = plain_file(&mut process.files, fd)?;
    #[cfg(not(feature = "filesys"))]
    let size = size.min(file.with(|file| file.len().saturating_sub(file.position)));
    let (mut chunk, mut done) = ([0; SECTOR_SIZE], 0);
    loop {
        let part = next_part(&mut chunk, file, size - done);
        process.memory.read(buffer + done, part)?;
        let count = file.with(|file| file.write(part));
        done += count;
        if done == size || count < part.len() {
            return Ok(done);
        }
    }
}

/// Parts end at the edges of the file's sectors, so that whole ones are written without being read.
fn next_part<'a>(chunk: &'a mut [u8], file: &mut OpenFile, left: usize) -> &'a mut [u8] {
    &mut chunk[..left.min(SECTOR_SIZE - *file.position() % SECTOR_SIZE)]
}

#[cfg(feature = "filesys")]
fn read_directory(process: &mut Process, fd: usize, buffer: usize) -> Result<bool, Exit> {
    let next =
        file(&mut process.files, fd)?.with(|file| file.is_directory.then(|| file.next_name()));
    let Some(name) = next.ok_or(KILLED)? else { return Ok(false) };
    let length = name.iter().take_while(|&&byte| byte != 0).count();
    process.memory.write(buffer, &name[..=length])?;
    Ok(true)
}

fn slot(files: &mut [Option<OpenFile>], fd: usize) -> Result<&mut Option<OpenFile>, Exit> {
    fd.checked_sub(FIRST_FILE).and_then(|index| files.get_mut(index)).ok_or(KILLED)
}

fn file(files: &mut [Option<OpenFile>], fd: usize) -> Result<&mut OpenFile, Exit> {
    slot(files, fd)?.as_mut().ok_or(KILLED)
}

/// Like [`file`], for calls that a directory does not suit.
fn plain_file(files: &mut [Option<OpenFile>], fd: usize) -> Result<&mut OpenFile, Exit> {
    let file = file(files, fd)?;
    #[cfg(feature = "filesys")]
    if file.with(|file| file.is_directory) {
        return Err(KILLED);
    }
    Ok(file)
}

/// `COUNT` words of the program's stack, after the first `skip`.
fn stack_words<const COUNT: usize>(process: &Process, skip: usize) -> Result<[usize; COUNT], Exit> {
    let start = process.context.stack_pointer().checked_add(skip * WORD).ok_or(KILLED)?;
    let mut bytes = [[0; WORD]; COUNT];
    process.memory.read(start, bytes.as_flattened_mut())?;
    Ok(bytes.map(|word| u32::from_le_bytes(word) as usize))
}

/// The string that is a call's only argument.
fn string_argument(process: &Process) -> Result<Option<String>, Exit> {
    let [address] = stack_words(process, 1)?;
    string(&process.memory, address)
}

/// `None` if it is not UTF-8, or if there is no memory for it.
fn string(memory: &Memory, address: usize) -> Result<Option<String>, Exit> {
    let (mut length, mut byte) = (0, [0]);
    loop {
        memory.read(address + length, &mut byte)?;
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
    memory.read(address, &mut bytes)?;
    Ok(String::from_utf8(bytes).ok())
}
