//! The commands that install what is missing.

use std::io::{IsTerminal, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use terminal::note;

use crate::programs::{ask, is_on_path};

#[derive(Default)]
pub struct Plan {
    apt: Vec<&'static str>,
    other_commands: Vec<Vec<String>>,
    /// What no package manager here can supply.
    advice: Vec<String>,
    /// Other routes, for those who install by hand.
    alternatives: Vec<String>,
}

impl Plan {
    /// Installs `what` from Debian's packages, or else from Homebrew's formulas.
    pub fn install(&mut self, what: &str, packages: &[&'static str], formulas: &[&str]) {
        if is_on_path("apt-get") {
            self.apt.extend(packages);
        } else if is_on_path("brew") {
            self.run(&[&["brew", "install"], formulas].concat());
        } else {
            self.advise(format!("install {what} with your package manager"));
        }
    }

    pub fn run(&mut self, command: &[&str]) {
        self.other_commands.push(words(command));
    }

    pub fn advise(&mut self, advice: String) {
        self.advice.push(advice);
    }

    pub fn mention(&mut self, alternative: String) {
        self.alternatives.push(alternative);
    }

    fn apt_command(&self, assume_yes: bool) -> Option<Vec<String>> {
        let mut command = vec!["apt-get", "install", "--no-install-recommends"];
        command.extend(assume_yes.then_some("-y"));
        command.extend(&self.apt);
        (!self.apt.is_empty()).then(|| as_root(&command))
    }

    pub(super) fn describe(&self) -> String {
        let apt = self.apt_command(true).map(|install| [as_root(&["apt-get", "update"]), install]);
        let commands = apt.iter().flatten().chain(&self.other_commands).map(shell_words::join);
        let steps = commands.chain(self.advice.clone()).map(|line| format!("  {line}"));
        steps.chain(self.alternatives.clone()).collect::<Vec<_>>().join("\n")
    }

    pub(super) fn carry_out(&self) -> Result<()> {
        // rustup goes first, since the longest build can start once it is done.
        self.other_commands.iter().try_for_each(|command| execute(command, false))?;
        let removed = self.apt_removals();
        if !removed.is_empty() {
            note!(
                "To make room, apt will remove these conflicting packages: {}",
                removed.join(", ")
            );
        }
        let must_ask = !removed.is_empty() && std::io::stdin().is_terminal();
        self.apt_command(!must_ask).iter().try_for_each(|apt| execute(apt, must_ask))?;
        if !self.advice.is_empty() {
            bail!("set-up cannot do the rest here:\n  {}", self.advice.join("\n  "));
        }
        Ok(())
    }

    fn apt_removals(&self) -> Vec<String> {
        if self.apt.is_empty() {
            return Vec::new();
        }
        let question =
            [&["--simulate", "install", "--no-install-recommends"], &self.apt[..]].concat();
        let steps = ask(Path::new("apt-get"), &question).unwrap_or_default();
        let removals =
            steps.lines().filter_map(|step| step.strip_prefix("Remv ")?.split(' ').next());
        removals.map(String::from).collect()
    }
}

/// A plan depends on what apt offers, and a new machine's lists are empty.
pub(super) fn refresh_package_lists() {
    static IS_DONE: AtomicBool = AtomicBool::new(false);
    // Translations and the software centre's lists take as long as the rest, and stay as they are.
    let update = [
        "apt-get",
        "update",
        "--no-list-cleanup",
        "-oAcquire::Languages=none",
        "-oAcquire::IndexTargets::deb::DEP-11::DefaultEnabled=false",
    ];
    if is_on_path("apt-get")
        && !IS_DONE.swap(true, SeqCst)
        && let Err(error) = execute(&as_root(&update), false)
    {
        note!("Going on with the package lists as they are: {error:#}");
    }
}

/// Whether a Debian package is installed.
pub fn is_installed(package: &str) -> bool {
    let status = ask(Path::new("dpkg-query"), &["--show", "--showformat=${Status}", package]);
    status.is_some_and(|status| status.ends_with(" installed"))
}

fn as_root(command: &[&str]) -> Vec<String> {
    words(&[becoming_root(rustix::process::geteuid().is_root()), command].concat())
}

fn becoming_root(is_root: bool) -> &'static [&'static str] {
    // sudo drops the environment, and without this variable a package may stop to ask questions.
    if is_root { &[] } else { &["sudo", "env", "DEBIAN_FRONTEND=noninteractive"] }
}

fn words(command: &[&str]) -> Vec<String> {
    command.iter().map(|&word| word.to_owned()).collect()
}

/// What it prints is shown only if it fails, unless it has a question for the user.
fn execute(command: &[String], has_question: bool) -> Result<()> {
    let line = shell_words::join(command);
    note!("Running: {line}");
    let (shell, (program, arguments)) =
        (Shell::new()?, command.split_first().context("no command")?);
    if program == "sudo" && std::io::stderr().is_terminal() {
        // A spinner would rub out its prompt. If this fails, the command itself says why.
        let _ = terminal::without_spinners(|| Command::new("sudo").arg("true").status());
    }
    let mut command: Command = cmd!(shell, "{program} {arguments...}").into();
    command.env("DEBIAN_FRONTEND", "noninteractive");
    let log = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
    let status = if has_question {
        // Standard output is for verdicts.
        terminal::without_spinners(|| command.stdout(std::io::stderr()).status())
    } else {
        let _spinner = terminal::waiting(&line);
        command
            .stdin(Stdio::null())
            .stdout(log.as_file().try_clone()?)
            .stderr(log.as_file().try_clone()?)
            .status()
    };
    if !status.with_context(|| format!("cannot run `{line}`"))?.success() {
        let mut printed = Vec::new();
        log.reopen()?.read_to_end(&mut printed)?;
        note!("{}", String::from_utf8_lossy(&printed).trim_end());
        bail!("`{line}` failed; fix what it reports above, and run this again");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn apt_stays_quiet_under_a_sudo_that_empties_the_environment() {
        let ["sudo", after_sudo @ ..] = becoming_root(false) else { panic!("no sudo") };
        let arguments = [&["-i"], after_sudo, &["printenv", "DEBIAN_FRONTEND"]].concat();
        assert_eq!(ask(Path::new("env"), &arguments).unwrap(), "noninteractive");
    }
}
