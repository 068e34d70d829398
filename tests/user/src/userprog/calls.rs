//! Calls whose number or arguments are in awkward places.

use super::{KERNEL_BASE, UNMAPPED};
use crate::harness::boundary::{across_pages, just_before_nothing};
use crate::harness::prelude::*;

/// Makes the call whose number is at `stack_pointer`, which should be the program's last.
fn call_from(stack_pointer: usize) {
    // SAFETY: the real stack pointer is put back, should the kernel let the program go on.
    unsafe {
        asm!("xchg esp, edi", "int 0x30", "xchg esp, edi", inout("edi") stack_pointer => _, out("eax") _)
    };
}

pub(crate) fn stack_below_code() {
    call_from(stack_below_code as *const () as usize - 64 * 1024 * 1024);
    fail!("should have called exit(-1)");
}

pub(crate) fn unmapped_stack() {
    call_from(UNMAPPED);
    fail!("should have exited with -1");
}

/// The number is the last word of user memory, so the argument is the kernel's.
pub(crate) fn argument_in_kernel() {
    let last_word = KERNEL_BASE - 4;
    // SAFETY: the word may be part of the command line, which is not used again unless the test fails.
    unsafe { (last_word as *mut usize).write_volatile(Number::Exit as usize) };
    call_from(last_word);
    crate::harness::set_name("sc-bad-arg");
    fail!("should have called exit(-1)");
}

/// The edge of a page comes after `before` bytes of the number and the argument.
pub(crate) fn exit_across_pages(before: usize, status: u32) {
    let words = &mut across_pages(before)[..8];
    words.copy_from_slice([Number::Exit as u32, status].map(u32::to_le_bytes).as_flattened());
    call_from(words.as_ptr().expose_provenance());
    fail!("should have called exit({status})");
}

pub(crate) fn number_partly_unmapped() {
    call_from(just_before_nothing(&[100]));
    fail!("should have killed process");
}

pub(crate) fn argument_partly_unmapped() {
    call_from(just_before_nothing(&[Number::Exec as u8, 0, 0, 0, b'!']));
    fail!("should have killed process");
}

pub(crate) fn string_partly_unmapped() {
    call_with(Number::Exec, [just_before_nothing(b"a"), 0, 0]);
    fail!("should have killed process");
}
