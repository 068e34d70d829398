//! The grader with the students' commands alone, which compiles sooner than the whole.

fn main() -> std::process::ExitCode {
    cli::main::<cli::Command>(&[&rust_course::RustCourse])
}
