//! The commands that install what is missing.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use super::Need;
use crate::course::rust::toolchain::{self, Linker, MIN_MINOR_VERSION, Toolchain, ask};
use crate::host::terminal::note;
use crate::host::text::regex;

const DEBIAN_RUST: [&str; 3] = ["rustc-web", "cargo-web", "rust-web-src"];

#[derive(Default)]
pub(super) struct Plan {
    apt: Vec<&'static str>,
    other_commands: Vec<Vec<String>>,
    /// What no package manager here can supply.
    advice: Vec<String>,
}

impl Plan {
    pub fn new(needs: &[Need]) -> Self {
        let mut plan = Self::default();
        let rust_is_debians = Toolchain::find().map_or_else(debian_offers_rust, |toolchain| {
            toolchain.rustc.starts_with("/usr") && is_installed("rustc-web")
        });
        for &need in needs {
            let (packages, component): (&[_], _) = match need {
                Need::RustToolchain if Toolchain::find().is_none() => {
                    (&DEBIAN_RUST, Some("rust-src"))
                }
                Need::Clippy => (&["rust-web-clippy"], Some("clippy")),
                _ => (&[], None),
            };
            match component {
                Some(_) if rust_is_debians => plan.apt.extend(packages),
                Some(component) => plan.add_from_rustup(component),
                None => {}
            }
            plan.add_packages(need);
        }
        plan
    }

    fn add_from_rustup(&mut self, component: &str) {
        if has("rustup") {
            self.other_commands.push(words(&["rustup", "component", "add", component]));
        } else {
            self.advice
                .push(format!("install Rust with rustup, then: rustup component add {component}"));
        }
    }

    fn add_packages(&mut self, need: Need) {
        let packages = need.apt_packages();
        if has("apt-get") || packages.is_empty() {
            self.apt.extend(packages);
        } else if has("brew") {
            let formula = |package: &&'static str| match *package {
                "qemu-system-x86" => Some("qemu"),
                "bochs-term" | "bochsbios" | "vgabios" => None,
                other => Some(other),
            };
            let formulas: Vec<_> = packages.iter().filter_map(formula).collect();
            self.other_commands.push(words(&[&["brew", "install"], &formulas[..]].concat()));
        } else {
            self.advice.push(format!("install {} with your package manager", need.name()));
        }
    }

    fn apt_command(&self, assume_yes: bool) -> Option<Vec<String>> {
        let mut command = vec!["apt-get", "install", "--no-install-recommends"];
        command.extend(assume_yes.then_some("-y"));
        command.extend(&self.apt);
        (!self.apt.is_empty()).then(|| as_root(&command))
    }

    pub fn describe(&self) -> String {
        let apt = self.apt_command(true).map(|install| [as_root(&["apt-get", "update"]), install]);
        let commands = apt.iter().flatten().chain(&self.other_commands).map(shell_words::join);
        let lines: Vec<_> =
            commands.chain(self.advice.clone()).map(|line| format!("  {line}")).collect();
        // Until apt's lists are fetched, there is no telling whether it offers Rust.
        let may_be_debian =
            has("apt-get") && lines.iter().any(|line| line.ends_with("add rust-src"));
        let other_way = format!(
            "\nOn Debian 12, apt-get can install {} instead of rust-src.",
            DEBIAN_RUST.join(" ")
        );
        lines.join("\n") + if may_be_debian { &other_way } else { "" }
    }

    pub fn carry_out(&self) -> Result<()> {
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

impl Need {
    /// The Debian packages that are missing, for all but Rust itself.
    pub(super) fn apt_packages(self) -> Vec<&'static str> {
        match self {
            Self::RustToolchain if Linker::find().is_none() => vec!["lld"],
            Self::RustToolchain | Self::Clippy => Vec::new(),
            Self::CToolchain => {
                ["make", "gcc", "perl"].into_iter().filter(|name| !has(name)).collect()
            }
            Self::Qemu => vec!["qemu-system-x86"],
            Self::Gdb => vec!["gdb"],
            Self::Program(name) => vec![name],
            // Debian splits Bochs up, and the program is useless without the other parts.
            Self::Bochs => {
                let parts = ["bochs", "bochs-term", "bochsbios", "vgabios"].into_iter();
                match has("bochs") && !is_installed("bochs") {
                    true => Vec::new(),
                    false => parts.filter(|part| !has("bochs") || !is_installed(part)).collect(),
                }
            }
        }
    }
}

/// A plan depends on what apt offers, and a new machine's lists are empty.
pub(super) fn refresh_package_lists() {
    if has("apt-get")
        && let Err(error) = execute(&as_root(&["apt-get", "update"]))
    {
        note!("Going on with the package lists as they are: {error:#}");
    }
}

fn debian_offers_rust() -> bool {
    let policy = ask(Path::new("apt-cache"), &["policy", "rust-web-src"]).unwrap_or_default();
    let candidate = policy.lines().find(|line| line.contains("Candidate:"));
    candidate.and_then(toolchain::minor_version).is_some_and(|minor| minor >= MIN_MINOR_VERSION)
}

fn is_installed(package: &str) -> bool {
    let status = ask(Path::new("dpkg-query"), &["--show", "--showformat=${Status}", package]);
    status.is_some_and(|status| status.ends_with(" installed"))
}

fn has(program: &str) -> bool {
    which::which(program).is_ok()
}

fn as_root(command: &[&str]) -> Vec<String> {
    let sudo: &[_] = if rustix::process::geteuid().is_root() { &[] } else { &["sudo"] };
    words(&[sudo, command].concat())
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
