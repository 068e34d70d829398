//! Quick questions about the programs that are installed.

use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;
use xshell::{Shell, cmd};

use terminal::detail;
use terminal::stop::stop_signal;

/// A program that has not answered by then is stuck, even on a busy host.
const REPLY_TIMEOUT: Duration = Duration::from_secs(60);

/// What a program prints, if it runs and succeeds.
pub fn ask(program: &Path, arguments: &[&str]) -> Option<String> {
    let (has_succeeded, answer) = run(program, arguments, false)?;
    has_succeeded.then(|| answer.strip_suffix('\n').unwrap_or(&answer).to_owned())
}

/// What it prints on both streams, however it ends.
pub fn ask_for_help(program: &Path) -> Option<String> {
    run(program, &["--help"], true).map(|(_, answer)| answer)
}

fn run(program: &Path, arguments: &[&str], with_errors: bool) -> Option<(bool, String)> {
    let (shell, mut file) = (Shell::new().ok()?, tempfile::tempfile().ok()?);
    let mut question: Command = cmd!(shell, "{program} {arguments...}").into();
    question.env("LC_ALL", "C").env("RUSTUP_AUTO_INSTALL", "0").stdin(Stdio::null());
    let errors = if with_errors { file.try_clone().ok()?.into() } else { Stdio::null() };
    question.stdout(file.try_clone().ok()?).stderr(errors);
    let (mut child, start) = (terminal::shown(&mut question).spawn().ok()?, Instant::now());
    let status = loop {
        if let Some(status) = child.wait_timeout(Duration::from_millis(50)).ok()? {
            break status;
        }
        if start.elapsed() > REPLY_TIMEOUT || stop_signal().is_some() {
            detail!("{} gave no answer, and was stopped", program.display());
            return child.kill().and(child.wait()).ok().and(None);
        }
    };
    let mut answer = Vec::new();
    file.rewind().and(file.read_to_end(&mut answer)).ok()?;
    Some((status.success(), String::from_utf8_lossy(&answer).into_owned()))
}

pub fn is_on_path(program: &str) -> bool {
    which::which(program).is_ok()
}
