//! A tool, and making sure that it is there.

use anyhow::{Result, bail};
use terminal::{invocation, note};

use crate::plan::{self, Plan};

/// Something that must be on the machine. Whoever uses a tool says how to find and install it.
pub trait Tool {
    fn name(&self) -> String;

    /// What would be used, if anything will do.
    fn found(&self) -> Result<Option<String>>;

    fn add_to(&self, plan: &mut Plan);
}

/// A program whose package has the same name.
pub struct Program(pub &'static str);

impl Tool for Program {
    fn name(&self) -> String {
        self.0.into()
    }

    fn found(&self) -> Result<Option<String>> {
        Ok(which::which(self.0).ok().map(|path| path.display().to_string()))
    }

    fn add_to(&self, plan: &mut Plan) {
        plan.install(self.0, &[self.0], &[self.0]);
    }
}

/// The emulator that every course needs.
pub struct Qemu;

impl Qemu {
    pub const PROGRAM: &str = "qemu-system-i386";
}

impl Tool for Qemu {
    fn name(&self) -> String {
        "QEMU".into()
    }

    fn found(&self) -> Result<Option<String>> {
        Program(Self::PROGRAM).found()
    }

    fn add_to(&self, plan: &mut Plan) {
        plan.install("QEMU", &["qemu-system-x86"], &["qemu"]);
    }
}

/// Succeeds once every tool is there. Installs nothing unless `install` is set.
pub fn require<'a>(tools: &[&'a dyn Tool], install: bool) -> Result<()> {
    let missing = || -> Result<Vec<&dyn Tool>> {
        let if_missing = |&tool: &&'a dyn Tool| {
            tool.found().map(|found| found.is_none().then_some(tool)).transpose()
        };
        tools.iter().filter_map(if_missing).collect()
    };
    let names =
        |tools: &[&dyn Tool]| tools.iter().map(|tool| tool.name()).collect::<Vec<_>>().join(", ");
    let wanted = missing()?;
    if wanted.is_empty() {
        return Ok(());
    }
    let make_plan = || {
        let mut plan = Plan::default();
        wanted.iter().for_each(|tool| tool.add_to(&mut plan));
        plan
    };
    if !install {
        let mut words: Vec<_> = std::env::args().skip(1).collect();
        words.insert(
            words.iter().position(|word| word == "--").unwrap_or(words.len()),
            "--setup".into(),
        );
        let (again, by_hand) = (shell_words::join(words), make_plan().describe());
        bail!(
            "missing: {}.\nTo install, run: {} {again}\nor by hand:\n{by_hand}",
            names(&wanted),
            invocation()
        );
    }

    note!("Missing: {}.", names(&wanted));
    plan::refresh_package_lists();
    make_plan().carry_out()?;
    match missing()?[..] {
        [] => Ok(()),
        ref still => bail!("still missing after set-up: {}; see docs/setup.md", names(still)),
    }
}
