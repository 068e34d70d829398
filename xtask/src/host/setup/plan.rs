//! The commands that install what is missing.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use crate::host::process::{ask, is_on_path};
use crate::host::terminal::note;
use crate::host::text::regex;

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
        let removed = self.apt_removals();
        if !removed.is_empty() {
            note!(
                "To make room, apt will remove these conflicting packages: {}",
                removed.join(", ")
            );
        }
        let must_ask = !removed.is_empty() && std::io::stdin().is_terminal();
        self.apt_command(!must_ask)
            .iter()
            .chain(&self.other_commands)
            .try_for_each(|c| execute(c))?;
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
        regex!(r"(?m)^Remv (\S+)").captures_iter(&steps).map(|found| found[1].to_owned()).collect()
    }
}

/// A plan depends on what apt offers, and a new machine's lists are empty.
pub(super) fn refresh_package_lists() {
    if is_on_path("apt-get")
        && let Err(error) = execute(&as_root(&["apt-get", "update"]))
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

fn execute(command: &[String]) -> Result<()> {
    let line = shell_words::join(command);
    note!("Running: {line}");
    let (shell, (program, arguments)) =
        (Shell::new()?, command.split_first().context("no command")?);
    let mut command: std::process::Command = cmd!(shell, "{program} {arguments...}").into();
    // Standard output is for verdicts.
    command.env("DEBIAN_FRONTEND", "noninteractive").stdout(std::io::stderr());
    if !command.status().with_context(|| format!("cannot run `{line}`"))?.success() {
        bail!("`{line}` failed; mend what it reports above, and run this again");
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
