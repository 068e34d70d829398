//! Adzuki's grader as a handout has it: the commands of students and classes, for a Rust kernel.

fn main() -> std::process::ExitCode {
    cli::main::<class_cli::Command>(&[&rust_course::RustCourse])
}
