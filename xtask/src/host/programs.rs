//! Quick questions about the programs that are installed.

use std::path::Path;

use xshell::{Shell, cmd};

/// What a program prints, if it runs and succeeds.
pub fn ask(program: &Path, arguments: &[&str]) -> Option<String> {
    let shell = Shell::new().ok()?;
    let question = cmd!(shell, "{program} {arguments...}").env("LC_ALL", "C");
    question.env("RUSTUP_AUTO_INSTALL", "0").quiet().ignore_stderr().read().ok()
}

pub fn is_on_path(program: &str) -> bool {
    which::which(program).is_ok()
}
