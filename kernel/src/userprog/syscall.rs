//! The system calls.
//!
//! A bad pointer ends the process, and any other bad argument gives an error. Data passes through a
//! buffer of the kernel's own, so no lock is ever held while a program's memory is being copied,
//! and the program's buffer may be larger than memory.

use alloc::string::String;

use machine::heap;
use machine::user::PAGE_SIZE;

use super::descriptors::{CONSOLE, KEYBOARD};
use super::process::{self, Exit, Process};
use crate::devices::keyboard;
use crate::filesys::{self, File};

const HALT: usize = 0;
const EXIT: usize = 1;
const EXEC: usize = 2;
const WAIT: usize = 3;
const CREATE: usize = 4;
const REMOVE: usize = 5;
const OPEN: usize = 6;
const FILESIZE: usize = 7;
const READ: usize = 8;
const WRITE: usize = 9;
const SEEK: usize = 10;
const TELL: usize = 11;
const CLOSE: usize = 12;
#[cfg(feature = "vm")]
const MMAP: usize = 13;
#[cfg(feature = "vm")]
const MUNMAP: usize = 14;
const CHDIR: usize = 15;
const MKDIR: usize = 16;
const READDIR: usize = 17;
const ISDIR: usize = 18;
const INUMBER: usize = 19;

/// What a call returns when it has failed.
const ERROR: i32 = -1;

/// A longer command line would not fit on a new process's stack.
const STRING_LIMIT: usize = PAGE_SIZE;
const CHUNK: usize = 1024;

impl Process {
    /// Carries out the call that the program has made. An error is the end of the process.
    pub(super) fn system_call(&mut self) -> Result<(), Exit> {
        let result = match self.word(0)? {
            HALT => {
                filesys::finish();
                machine::power_off()
            }
            EXIT => return Err(Exit(self.word(1)? as i32)),
            EXEC => self.string()?.and_then(|line| self.exec(&line)).unwrap_or(ERROR),
            WAIT => {
                let [pid] = self.arguments()?;
                self.wait(pid as i32).unwrap_or(ERROR)
            }
            CREATE => {
                let size = self.word(2)?;
                self.string()?.is_some_and(|path| self.directory.create(&path, size)).into()
            }
            REMOVE => self.string()?.is_some_and(|path| self.directory.remove(&path)).into(),
            OPEN => self.string()?.and_then(|path| self.open(&path)).unwrap_or(ERROR),
            FILESIZE => self.file()?.map_or(ERROR, |file| file.len() as i32),
            READ => self.read()?,
            WRITE => self.write()?,
            SEEK => {
                let [descriptor, position] = self.arguments()?;
                if let Some(file) = self.files.ordinary_file(descriptor) {
                    file.position = position;
                }
                return Ok(());
            }
            TELL => self.file()?.map_or(ERROR, |file| file.position as i32),
            CLOSE => {
                let [descriptor] = self.arguments()?;
                self.files.remove(descriptor);
                return Ok(());
            }

            #[cfg(feature = "vm")]
            MMAP => {
                let [descriptor, start] = self.arguments()?;
                let file = self.files.ordinary_file(descriptor);
                file.and_then(|file| self.memory.pages.map_file(file, start))
                    .map_or(ERROR, |id| id as i32)
            }
            #[cfg(feature = "vm")]
            MUNMAP => {
                let [id] = self.arguments()?;
                self.memory.pages.unmap_file(id);
                return Ok(());
            }

            CHDIR => {
                let directory =
                    self.string()?.and_then(|path| self.directory.open_directory(&path));
                directory.map(|directory| self.directory = directory).is_some().into()
            }
            MKDIR => {
                self.string()?.is_some_and(|path| self.directory.create_directory(&path)).into()
            }
            READDIR => self.read_directory()?.into(),
            ISDIR => self.file()?.is_some_and(|file| file.is_directory()).into(),
            INUMBER => self.file()?.map_or(ERROR, |file| file.inode_number() as i32),
            _ => return Err(Exit::KILLED),
        };
        self.context.set_result(result);
        Ok(())
    }

    fn exec(&mut self, command_line: &str) -> Option<i32> {
        // First, so that nothing can fail once the child is running.
        heap::try_reserve(&mut self.children, 1).ok()?;
        let child = process::spawn(command_line, self.directory.clone())?;
        Some(self.children.push_mut(child).pid)
    }

    fn wait(&mut self, pid: i32) -> Option<i32> {
        let index = self.children.iter().position(|child| child.pid == pid)?;
        Some(self.children.swap_remove(index).wait())
    }

    fn open(&mut self, path: &str) -> Option<i32> {
        let descriptor = self.files.insert(self.directory.open(path)?)?;
        Some(descriptor as i32)
    }

    fn read(&mut self) -> Result<i32, Exit> {
        let [descriptor, address, size] = self.arguments()?;
        let mut file = self.files.ordinary_file(descriptor);
        if file.is_none() && descriptor != KEYBOARD {
            return Ok(ERROR);
        }
        in_chunks(size, |done, chunk| {
            let count = match &mut file {
                Some(file) => file.read(chunk),
                None => {
                    chunk.fill_with(keyboard::read);
                    chunk.len()
                }
            };
            self.memory.write(address + done, &chunk[..count])?;
            Ok(count)
        })
    }

    fn write(&mut self) -> Result<i32, Exit> {
        let [descriptor, address, size] = self.arguments()?;
        match self.files.ordinary_file(descriptor) {
            Some(file) => in_chunks(size, |done, chunk| {
                self.memory.read(address + done, chunk)?;
                Ok(file.write(chunk))
            }),
            None if descriptor == CONSOLE => in_chunks(size, |done, chunk| {
                self.memory.print(&self.context, address + done, chunk.len())?;
                Ok(chunk.len())
            }),
            None => Ok(ERROR),
        }
    }

    fn read_directory(&mut self) -> Result<bool, Exit> {
        let [descriptor, address] = self.arguments()?;
        let Some(name) = self.files.get(descriptor).and_then(File::read_name) else {
            return Ok(false);
        };
        self.memory.write(address, &name)?;
        Ok(true)
    }

    /// Only as many as the call has, since the stack may end after them.
    fn arguments<const COUNT: usize>(&mut self) -> Result<[usize; COUNT], Exit> {
        let mut arguments = [0; COUNT];
        for (index, argument) in (1..).zip(&mut arguments) {
            *argument = self.word(index)?;
        }
        Ok(arguments)
    }

    /// The call's number is word 0 of the program's stack, and its arguments follow.
    fn word(&mut self, index: usize) -> Result<usize, Exit> {
        let mut bytes = [0; 4];
        self.memory.read(self.context.stack_pointer().saturating_add(4 * index), &mut bytes)?;
        Ok(u32::from_le_bytes(bytes) as usize)
    }

    /// The file whose descriptor is the first argument.
    fn file(&mut self) -> Result<Option<&mut File>, Exit> {
        let descriptor = self.word(1)?;
        Ok(self.files.get(descriptor))
    }

    /// The string that is the first argument, if the kernel can hold it.
    fn string(&mut self) -> Result<Option<String>, Exit> {
        let address = self.word(1)?;
        Ok(self.memory.read_string(address, STRING_LIMIT)?)
    }
}

/// Moves `size` bytes a chunk at a time, until one falls short. `step` is told how many are done.
fn in_chunks(
    size: usize,
    mut step: impl FnMut(usize, &mut [u8]) -> Result<usize, Exit>,
) -> Result<i32, Exit> {
    let (mut buffer, mut done) = ([0; CHUNK], 0);
    while done < size {
        let wanted = CHUNK.min(size - done);
        let count = step(done, &mut buffer[..wanted])?;
        done += count;
        if count < wanted {
            break;
        }
    }
    Ok(done as i32)
}
