//! Programs that touch memory which is not theirs.

use crate::harness::prelude::*;

pub(crate) fn read_at(address: usize) {
    // SAFETY: the kernel must end the program here, and otherwise a word has only been read.
    unsafe { asm!("mov {word}, [{word}]", word = inout(reg) address => _) };
    fail!("should have exited with -1, and has read {address:#x}");
}

pub(crate) fn write_at(address: usize) {
    // SAFETY: the kernel must end the program here. Nothing of the program's is at that address.
    unsafe { asm!("mov dword ptr [{}], 42", in(reg) address) };
    fail!("should have exited with -1, and has written to {address:#x}");
}

pub(crate) fn jump_to(address: usize) {
    // SAFETY: the kernel must end the program here.
    unsafe { asm!("call {}", in(reg) address, clobber_abi("C")) };
    fail!("should have exited with -1, and has called {address:#x}");
}
