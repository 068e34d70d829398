//! Adzuki's grader, with every command and both kinds of course. docs/architecture.md is the map.

fn main() -> std::process::ExitCode {
    cli::main::<staff_cli::Command>(&[&rust_course::RustCourse, &c_course::CCourse])
}
