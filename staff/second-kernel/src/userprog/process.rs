//! A process: loading a program, and running it until it ends.

use alloc::vec::Vec;

use machine::user::{AddressSpace, Frame, PAGE_SIZE, Trap, USER_END, UserContext};

use super::child::Child;
use super::elf;
use super::files::OpenFile;
use super::syscall::{self, Exit};
use crate::filesys::File;

pub(super) const WORD: usize = 4;
const OPEN_LIMIT: usize = 32;
const STACK_PAGE: usize = USER_END - PAGE_SIZE;

/// Dropping it frees its memory and closes its files.
pub(super) struct Process {
    pub(super) context: UserContext,
    pub(super) space: AddressSpace,
    /// Descriptor 2 is the first.
    pub(super) files: [Option<OpenFile>; OPEN_LIMIT],
    /// Those not yet waited for.
    pub(super) children: Vec<Child>,
    /// Kept open to deny writes.
    _program: OpenFile,
}

impl Process {
    /// `None` if there is no such program, if the arguments do not fit, or if memory has run out.
    pub(super) fn load(command_line: &str) -> Option<Self> {
        let name = name(command_line);
        let mut program = OpenFile::open(name)?;
        let space = AddressSpace::new().ok()?;
        let entry = program.with(|file| {
            file.deny_writes();
            load_pages(file, &space)
        })?;
        map_new(&space, STACK_PAGE, Frame::allocate().ok()?, true)?;
        let stack_pointer = push_arguments(&space, command_line)?;
        Some(Self {
            context: UserContext::new(name, entry, stack_pointer),
            space,
            files: [const { None }; OPEN_LIMIT],
            children: Vec::new(),
            _program: program,
        })
    }

    /// Returns the exit status.
    pub(super) fn run(&mut self) -> i32 {
        loop {
            match self.context.run(&self.space) {
                Trap::SystemCall => match syscall::handle(self) {
                    Ok(result) => self.context.set_result(result),
                    Err(Exit(status)) => return status,
                },
                Trap::PageFault(_) | Trap::Exception(_) => return -1,
            }
        }
    }
}

pub(super) fn name(command_line: &str) -> &str {
    words(command_line).next().unwrap_or("")
}

fn words(command_line: &str) -> impl Iterator<Item = &str> {
    command_line.split(' ').filter(|word| !word.is_empty())
}

/// Returns the address at which the program starts.
fn load_pages(file: &File, space: &AddressSpace) -> Option<usize> {
    elf::read(file, |page| {
        let mut frame = Frame::allocate().ok()?;
        file.read_at(page.offset, &mut frame[..page.file_bytes]);
        map_new(space, page.address, frame, page.is_writable)
    })
}

/// Returns the stack pointer.
fn push_arguments(space: &AddressSpace, command_line: &str) -> Option<usize> {
    let count = words(command_line).count();
    let text_size: usize = words(command_line).map(|word| word.len() + 1).sum();
    // Besides the pointers: the return address, `argc`, `argv` and the null pointer.
    let size = text_size.next_multiple_of(WORD) + (count + 4) * WORD;
    if size > PAGE_SIZE {
        return None;
    }
    let put = |address, value: usize| space.write(address, &value.to_le_bytes()).ok();
    let (stack_pointer, mut text) = (USER_END - size, USER_END - text_size);
    let argv = stack_pointer + 3 * WORD;
    put(stack_pointer + WORD, count)?;
    put(stack_pointer + 2 * WORD, argv)?;
    // A new frame is all zeros, which ends each word and the array.
    for (index, word) in words(command_line).enumerate() {
        put(argv + index * WORD, text)?;
        space.write(text, word.as_bytes()).ok()?;
        text += word.len() + 1;
    }
    Some(stack_pointer)
}

/// A damaged file may ask for the same page twice.
fn map_new(space: &AddressSpace, page: usize, frame: Frame, is_writable: bool) -> Option<()> {
    if space.flags(page).is_some() {
        return None;
    }
    space.map(page, frame, is_writable).ok()
}
