//! Turns a command line into a program that is ready to run.

use machine::user::{PAGE_SIZE, USER_END, UserContext};

use super::elf;
use super::memory::Memory;
use crate::filesys;

const WORD: usize = 4;

pub(super) fn words(command_line: &str) -> impl Iterator<Item = &str> {
    command_line.split(' ').filter(|word| !word.is_empty())
}

/// `None` if the file is missing or is no program, if the arguments do not fit, or if memory runs out.
pub(super) fn load(name: &str, command_line: &str) -> Option<(UserContext, Memory)> {
    let mut file = filesys::open(name)?;
    file.deny_writes();
    let memory = Memory::new(file)?;
    let entry = elf::read(memory.executable(), |page| memory.add_page(page))?;
    memory.add_stack()?;
    let stack_pointer = push_arguments(&memory, command_line)?;
    Some((UserContext::new(name, entry, stack_pointer), memory))
}

/// Lays out the stack as if `main(argc, argv)` had just been called, and returns its pointer:
///
/// ```text
/// | return address | argc | argv | argv[0] … argv[argc - 1] | null | padding | the strings | USER_END
/// ```
fn push_arguments(memory: &Memory, command_line: &str) -> Option<usize> {
    let count = words(command_line).count();
    let string_bytes: usize = words(command_line).map(|word| word.len() + 1).sum();
    let size = string_bytes.next_multiple_of(WORD) + (count + 4) * WORD;
    if size > PAGE_SIZE {
        return None;
    }
    let stack_pointer = USER_END - size;
    let (argv, mut string) = (stack_pointer + 3 * WORD, USER_END - string_bytes);

    // The page is full of zeros, so the return address, the null and the strings' ends are there already.
    let put_word = |address, word: usize| memory.write(address, &(word as u32).to_le_bytes()).ok();
    put_word(stack_pointer + WORD, count)?;
    put_word(stack_pointer + 2 * WORD, argv)?;
    for (index, word) in words(command_line).enumerate() {
        put_word(argv + index * WORD, string)?;
        memory.write(string, word.as_bytes()).ok()?;
        string += word.len() + 1;
    }
    Some(stack_pointer)
}
