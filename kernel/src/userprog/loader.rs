//! Turns a command line into a program that is ready to run.

use machine::user::{PAGE_SIZE, USER_END, UserContext};

use super::memory::{Memory, Pages};
use crate::filesys::Directory;

const WORD: usize = 4;

pub(super) fn words(command_line: &str) -> impl Iterator<Item = &str> {
    command_line.split(' ').filter(|word| !word.is_empty())
}

/// `None` if the file is missing or is no program, if the arguments do not fit, or if memory runs out.
pub(super) fn load(
    directory: &Directory,
    name: &str,
    command_line: &str,
) -> Option<(UserContext, Memory)> {
    let mut file = directory.open(name).filter(|file| !file.is_directory())?;
    file.deny_writes();
    let mut pages = Pages::new(file)?;
    let entry = pages.add_program()?;
    pages.add_stack_page(USER_END - PAGE_SIZE)?;
    let mut memory = Memory::new(pages);
    let stack_pointer = push_arguments(&mut memory, command_line)?;
    Some((UserContext::new(name, entry, stack_pointer), memory))
}

/// Lays out the stack as if `main(argc, argv)` had just been called, and returns its pointer:
///
/// ```text
/// | return address | argc | argv | argv[0] … argv[argc - 1] | null | padding | the strings | USER_END
/// ```
fn push_arguments(memory: &mut Memory, command_line: &str) -> Option<usize> {
    let count = words(command_line).count();
    let string_bytes: usize = words(command_line).map(|word| word.len() + 1).sum();
    let size = string_bytes.next_multiple_of(WORD) + (count + 4) * WORD;
    if size > PAGE_SIZE {
        return None;
    }
    let stack_pointer = USER_END - size;
    let (argv, mut string) = (stack_pointer + 3 * WORD, USER_END - string_bytes);

    // The page is full of zeros, so the return address, the null and the strings' ends are there already.
    put_word(memory, stack_pointer + WORD, count)?;
    put_word(memory, stack_pointer + 2 * WORD, argv)?;
    for (index, word) in words(command_line).enumerate() {
        put_word(memory, argv + index * WORD, string)?;
        memory.write(string, word.as_bytes()).ok()?;
        string += word.len() + 1;
    }
    Some(stack_pointer)
}

fn put_word(memory: &mut Memory, address: usize, word: usize) -> Option<()> {
    memory.write(address, &(word as u32).to_le_bytes()).ok()
}
