//! The stack grows when it should, and no other fault is forgiven.

use core::slice;

use super::{KIB, PAGE};
use crate::harness::checksum::cksum;
use crate::harness::files::open_saying;
use crate::harness::prelude::*;
use crate::harness::random::Random;

/// Calls `work` with an array on the stack that nothing has touched. For a local array, the compiler would touch each page.
pub(crate) fn with_stack_array(length: usize, mut work: &mut dyn FnMut(&mut [u8])) {
    extern "C" fn enter(start: *mut u8, length: usize, work: &mut &mut dyn FnMut(&mut [u8])) {
        // SAFETY: these bytes lie between two frames, and any values will do for them.
        work(unsafe { slice::from_raw_parts_mut(start, length) });
    }
    // SAFETY: the stack is aligned for the call, and its pointer is put back from a register that calls keep.
    unsafe {
        asm!(
            "mov edi, esp", "sub esp, ecx", "and esp, -16", "mov eax, esp",
            "push eax", "push edx", "push ecx", "push eax", "call {enter}", "mov esp, edi",
            enter = sym enter, in("ecx") length, in("edx") &raw mut work, out("edi") _, clobber_abi("C"),
        )
    };
}

pub(crate) fn fill_array(length: usize) {
    with_stack_array(length, &mut |array| {
        array.fill(0);
        Random::with_key(b"foobar").encrypt(array);
        msg!("cksum: {}", cksum(array));
    });
}

/// `pusha` faults 32 bytes below the stack pointer, which is at the edge of the stack's last page.
pub(crate) fn push_all_registers() {
    // SAFETY: only memory below the stack is written, and the pointer is put back.
    unsafe { asm!("mov eax, esp", "and esp, -4096", "pushad", "mov esp, eax", out("eax") _) };
}

pub(crate) fn read_far_below() {
    // SAFETY: the kernel must end the program here, and otherwise a word has only been read.
    unsafe { asm!("mov eax, [esp - 4096]", out("eax") _) };
}

/// The first to touch that page of the stack is the kernel.
pub(crate) fn grow_in_a_call() {
    with_stack_array(64 * KIB, &mut |array| {
        create_checked("sample.txt", SAMPLE.len());
        let file = open_checked("sample.txt");
        check!(write(file, SAMPLE) == SAMPLE.len() as i32, "write \"sample.txt\"");
        close(file);

        msg!("2nd open \"sample.txt\"");
        let file = quietly(|| open_saying(&"sample.txt", " again"));
        let middle = &mut array[32 * KIB..][..SAMPLE.len()];
        check!(read(file, middle) == SAMPLE.len() as i32, "read \"sample.txt\"");
        check!(middle == SAMPLE, "compare written data against read data");
        close(file);
    });
}

pub(crate) fn read_into_far_below() {
    let file = open_checked("sample.txt");
    // The stack pointer is a little below this variable by the time of the call.
    call_with(Number::Read, [file as usize, (&raw const file).addr() - PAGE - 256, 1]);
    fail!("survived reading data into bad address");
}

pub(crate) fn read_into_code() {
    let file = open_checked("sample.txt");
    call_with(Number::Read, [file as usize, read_into_code as *const () as usize, 1]);
    fail!("survived reading data into code segment");
}
