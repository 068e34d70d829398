//! What `cargo xtask` runs here. It builds the grader, and then becomes it.

fn main() -> std::process::ExitCode {
    setup::first_run::main()
}
