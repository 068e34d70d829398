//! A process: loading a program, and running it until it ends.

use alloc::vec::Vec;

use machine::user::{PAGE_SIZE, Trap, USER_END, UserContext};

use super::Memory;
use super::child::Child;
use super::files::{OpenFile, WorkingDirectory};
use super::syscall::{self, Exit};
use crate::filesys::File;

pub(super) const WORD: usize = 4;
/// Project 4 wants more than 64.
const OPEN_LIMIT: usize = if cfg!(feature = "filesys") { 128 } else { 32 };

/// Dropping it frees its memory and closes its files.
pub(super) struct Process {
    pub(super) context: UserContext,
    pub(super) memory: Memory,
    pub(super) directory: WorkingDirectory,
    /// Descriptor 2 is the first.
    pub(super) files: [Option<OpenFile>; OPEN_LIMIT],
    /// Those not yet waited for.
    pub(super) children: Vec<Child>,
}

impl Process {
    /// `None` if there is no such program, if the arguments do not fit, or if memory has run out.
    pub(super) fn load(command_line: &str, directory: WorkingDirectory) -> Option<Self> {
        let name = name(command_line);
        let mut program = directory.open(name)?;
        program.with(File::deny_writes);
        let (memory, entry) = Memory::load(program)?;
        let stack_pointer = push_arguments(&memory, command_line)?;
        Some(Self {
            context: UserContext::new(name, entry, stack_pointer),
            memory,
            directory,
            files: [const { None }; OPEN_LIMIT],
            children: Vec::new(),
        })
    }

    /// Returns the exit status.
    pub(super) fn run(&mut self) -> i32 {
        loop {
            match self.memory.run(&mut self.context) {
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

/// Returns the stack pointer.
fn push_arguments(memory: &Memory, command_line: &str) -> Option<usize> {
    let count = words(command_line).count();
    let text_size: usize = words(command_line).map(|word| word.len() + 1).sum();
    // Besides the pointers: the return address, `argc`, `argv` and the null pointer.
    let size = text_size.next_multiple_of(WORD) + (count + 4) * WORD;
    if size > PAGE_SIZE {
        return None;
    }
    let put = |address, value: usize| memory.write(address, &value.to_le_bytes()).ok();
    let (stack_pointer, mut text) = (USER_END - size, USER_END - text_size);
    let argv = stack_pointer + 3 * WORD;
    put(stack_pointer + WORD, count)?;
    put(stack_pointer + 2 * WORD, argv)?;
    // A new frame is all zeros, which ends each word and the array.
    for (index, word) in words(command_line).enumerate() {
        put(argv + index * WORD, text)?;
        memory.write(text, word.as_bytes()).ok()?;
        text += word.len() + 1;
    }
    Some(stack_pointer)
}
