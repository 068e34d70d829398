//! Every program, by its name with `_` for `-`. The grader reads the names from the lines of this file.

use crate::filesys::base::{self, LARGE, SMALL};
use crate::harness::prelude::*;
use crate::userprog::*;

/// Each is a `fn(Arguments) -> i32`, which does everything itself.
macro_rules! programs {
    ($($name:ident => $main:expr,)*) => {
        $(user::entry!(concat!("program_", stringify!($name)), $main);)*
    };
}

/// Each is a `fn()`, which runs between the lines `(NAME) begin` and `(NAME) end`.
macro_rules! tests {
    ($($name:ident => $test:expr,)*) => {
        programs! { $($name => |arguments| crate::harness::run(arguments, $test),)* }
    };
}

programs! {
    args_none => arguments::show,
    args_single => arguments::show,
    args_multiple => arguments::show,
    args_many => arguments::show,
    args_dbl_space => arguments::show,
    child_args => arguments::show,
    child_simple => processes::child_simple,
    child_close => descriptors::child_close,
    child_rox => executables::child,
    multi_recurse => processes::recurse,
    multi_oom => out_of_memory::main,
    child_syn_read => base::child_reader,
    child_syn_wrt => base::child_writer,
}

tests! {
    sc_bad_sp => calls::stack_below_code,
    sc_bad_arg => calls::argument_in_kernel,
    sc_boundary => || calls::exit_across_pages(4, 42),
    sc_boundary_2 => || calls::exit_across_pages(7, 67),
    sc_boundary_3 => calls::number_partly_unmapped,
    halt => || halt(),
    exit => || exit(57),
    create_normal => names::create_normal,
    create_empty => names::create_empty,
    create_null => names::create_null,
    create_bad_ptr => names::create_unmapped,
    create_long => names::create_long,
    create_exists => names::create_exists,
    create_bound => names::create_across_pages,
    open_normal => names::open_normal,
    open_missing => || names::open_absent("no-such-file"),
    open_boundary => names::open_across_pages,
    open_empty => || names::open_absent(""),
    open_null => names::open_null,
    open_bad_ptr => names::open_unmapped,
    open_twice => names::open_twice,
    close_normal => descriptors::close_normal,
    close_twice => descriptors::close_twice,
    close_stdin => || close(STDIN),
    close_stdout => || close(STDOUT),
    close_bad_fd => || close(0x2010_1234),
    read_normal => || check_file("sample.txt", SAMPLE),
    read_bad_ptr => descriptors::read_into_kernel,
    read_boundary => descriptors::read_across_pages,
    read_zero => descriptors::read_zero,
    read_stdout => || descriptors::read_from(&[STDOUT]),
    read_bad_fd => || descriptors::read_from(&[0x2010_1234, 5, 1234, -1, -1024, Fd::MIN, Fd::MAX]),
    write_normal => descriptors::write_normal,
    write_bad_ptr => descriptors::write_unmapped,
    write_boundary => descriptors::write_across_pages,
    write_zero => descriptors::write_zero,
    write_stdin => || descriptors::write_to(&[STDIN]),
    write_bad_fd => || descriptors::write_to(&[0x0101_2342, 7, 2546, -5, -8192, Fd::MIN + 1, Fd::MAX - 1]),
    multi_child_fd => descriptors::not_inherited,
    exec_once => || processes::run_in_turn("child-simple", 1),
    exec_multiple => || processes::run_in_turn("child-simple", 4),
    exec_arg => || processes::run_in_turn("child-args childarg", 1),
    exec_bound => processes::exec_across_pages,
    exec_bound_2 => calls::argument_partly_unmapped,
    exec_bound_3 => calls::string_partly_unmapped,
    exec_missing => processes::exec_missing,
    exec_bad_ptr => || _ = call_with(Number::Exec, [UNMAPPED, 0, 0]),
    wait_simple => || processes::wait_for("child-simple", 1),
    wait_twice => || processes::wait_for("child-simple", 2),
    wait_killed => || processes::wait_for("child-bad", 1),
    wait_bad_pid => || _ = wait(0x0c02_0301),
    child_bad => calls::unmapped_stack,
    rox_simple => executables::own_file,
    rox_child => || executables::childs_file(1),
    rox_multichild => || executables::childs_file(5),
    bad_read => || faults::read_at(0),
    bad_read2 => || faults::read_at(KERNEL_BASE),
    bad_write => || faults::write_at(0),
    bad_write2 => || faults::write_at(KERNEL_BASE),
    bad_jump => || faults::jump_to(0),
    bad_jump2 => || faults::jump_to(KERNEL_BASE),

    sm_create => || base::create_zeros(buffer!(SMALL)),
    lg_create => || base::create_zeros(buffer!(LARGE)),
    sm_full => || base::write_at_once(buffer!(SMALL)),
    lg_full => || base::write_at_once(buffer!(LARGE)),
    sm_seq_block => || base::write_odd_blocks(buffer!(SMALL)),
    lg_seq_block => || base::write_odd_blocks(buffer!(LARGE)),
    sm_seq_random => || base::write_random_lengths(buffer!(SMALL)),
    lg_seq_random => || base::write_random_lengths(buffer!(LARGE)),
    sm_random => || base::random_order::<13, 123>(buffer!(13 * 123)),
    lg_random => || base::random_order::<512, 150>(buffer!(512 * 150)),
    syn_read => base::read_together,
    syn_write => base::write_together,
    syn_remove => base::remove_while_open,
}
