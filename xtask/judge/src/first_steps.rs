//! The ways in which every test of user programs fails until the assignment's first steps are done.

use regex::{Regex, regex};

use crate::failure::Failure;

/// The grader adds these lines to a C kernel's log, from what it finds in its memory.
pub const PROCESS_HAD_NOT_ENDED: &str = "Adzuki: the first process had not ended.";
pub const WAITS_FOR_NO_PROCESS: &str =
    "Adzuki: `process_wait` has not returned, and no process is left.";
/// The Rust machine says this itself.
pub const NO_PROGRAM_RAN: &str = "No program had begun to run.";

/// Gives `failure` that cause, if the log shows one.
pub fn explain(failure: Failure, log: &str) -> Failure {
    let found = |pattern: &Regex| Some(pattern.captures(log)?.get(1)?.as_str().to_owned());
    let has_printed = regex!(r"(?m)^\(\S+\) ").is_match(log);
    let run_is_empty =
        regex!(r"(?m)^Executing '.*':\n(\[kernel\] .*\n)*Execution of '").is_match(log);
    let ran_afterwards =
        regex!(r"(?s)' complete\.\n.*(system call!|Page fault at|load: |: exit\()").is_match(log);
    let whole_line =
        regex!(r"(?m)^(?:load: |\[kernel\] cannot load )([^\s:]+ [^:\n]+)(?:: open failed)?$");
    let past_stack = regex!(r"(?:Page fault at|at a page fault: a read of) (0xc000000[48])\b");

    let (message, fix) = if run_is_empty && (ran_afterwards || log.contains(PROCESS_HAD_NOT_ENDED))
        || run_is_empty && log.contains(NO_PROGRAM_RAN) && !log.contains("[kernel] ")
    {
        let waiter =
            if log.contains(NO_PROGRAM_RAN) { "`userprog::run`" } else { "`process_wait`" };
        (
            format!(
                "{waiter} returned before the program had ended, so the machine was turned off."
            ),
            "It must wait for the first process. Until it does, no test can print anything.",
        )
    } else if let Some(line) = found(whole_line).filter(|_| !has_printed) {
        (
            format!("The kernel looked for a program called \"{line}\"."),
            "Only the first word of a command line is the file's name. The others are arguments.",
        )
    } else if let Some(address) = found(past_stack).filter(|_| !has_printed) {
        (
            format!(
                "The program faulted as it began, reading {address}, which is above its stack."
            ),
            "It looks for `argc` and `argv` just above the stack pointer, and nothing has been pushed there.",
        )
    } else if regex!(r"(?m)^(\[kernel\] )?system call!").is_match(log) && !has_printed {
        (
            "The program's first system call reached the handler that was given out, which ends it.".into(),
            "Every test needs `write` to the console and `exit`, so do those first.",
        )
    } else if log.contains(WAITS_FOR_NO_PROCESS) {
        let stack =
            failure.details.lines().find(|line| line.contains("Call stack:")).unwrap_or_default();
        let fix = format!("It must return once the process that it waits for has ended.\n{stack}");
        return failure
            .because("The program has ended, but `process_wait` has not returned.", &fix);
    } else {
        return failure;
    };
    failure.because(&message, fix)
}
