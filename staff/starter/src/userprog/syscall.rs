//! System calls.

use machine::println;

use super::process::Process;

/// Carries out the call that the process has made, and says whether the process goes on.
pub(super) fn handle(process: &mut Process) -> bool {
    // TODO(system calls): read the number and the arguments from the program's stack, and act on them.
    println!("system call! The stack pointer is {:#x}.", process.context.stack_pointer());
    false
}
