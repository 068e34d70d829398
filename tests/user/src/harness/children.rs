//! Starting children, and waiting for them.

use core::fmt::{self, Display};

use super::prelude::*;

pub(crate) fn exec_checked(command_line: impl Display) -> Pid {
    exec_saying(&command_line, format_args!("exec \"{command_line}\""))
}

pub(crate) fn exec_saying(command_line: &dyn Display, line: fmt::Arguments) -> Pid {
    msg!("{line}");
    Some(exec(command_line)).filter(|&child| child != -1).unwrap_or_else(|| fail!("{line}"))
}

/// Gives each its index as an argument.
pub(crate) fn start<const COUNT: usize>(program: &str) -> [Pid; COUNT] {
    core::array::from_fn(|index| {
        let command_line = format_args!("{program} {index}");
        exec_saying(
            &command_line,
            format_args!("exec child {} of {COUNT}: \"{command_line}\"", index + 1),
        )
    })
}

/// Each must exit with its index.
pub(crate) fn wait_for(children: &[Pid]) {
    for (index, &child) in children.iter().enumerate() {
        let (status, count) = (wait(child), children.len());
        check!(
            status == index as i32,
            "wait for child {} of {count} returned {status} (expected {index})",
            index + 1
        );
    }
}
