//! `doctor`: is this machine, and this course, fit to grade?

use anyhow::{Context, Result};
use clap::Args;
use colored::Colorize;

use course::Course;
use emulator::Simulator;
use emulator::gdb::Gdb;
use host::sandbox::Sandbox;
use setup::Tool;
use terminal::{say, text};

use crate::exit::Exit;
use crate::options::Setup;

#[derive(Args)]
pub struct Doctor {
    #[command(flatten)]
    setup: Setup,
}

impl Doctor {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        let mut required = course.catalog_tools();
        required.extend([course.toolchain(), &Simulator::Qemu]);
        let readiness = self.setup.require(&required);
        let optional: [(&dyn Tool, _); 2] =
            [(&Simulator::Bochs, Some("--bochs")), (&Gdb, Some("--gdb"))];
        let for_some = if readiness.is_ok() { course.tools_for_some_tests()? } else { Vec::new() };
        if self.setup.is_given() {
            self.setup.require(&for_some)?;
        }
        let for_some = for_some.into_iter().map(|tool| (tool, Some("a test or two")));
        let tools = required.into_iter().map(|tool| (tool, None)).chain(optional).chain(for_some);
        for (tool, only_for) in tools {
            match (tool.found()?, only_for) {
                (Some(found), _) => {
                    let found = text::printable(&found).replace('\n', "\n         ");
                    say!("{}       {}: {found}", "ok".green(), tool.name())
                }
                (None, Some(option)) => {
                    say!("{}   {}, which only {option} needs", "absent".yellow(), tool.name())
                }
                (None, None) => say!("{}  {}", "missing".red(), tool.name()),
            }
        }
        match (Sandbox::find(), course.runs_submitted_code()) {
            (Ok(sandbox), _) => {
                if readiness.is_ok() {
                    course
                        .require_tools_work_in(&sandbox)
                        .context("`grade` would give nobody a total")?;
                }
                say!("{}       a sandbox for `grade`: Landlock and seccomp", "ok".green())
            }
            (Err(why), true) => say!(
                "{}   a sandbox, so `grade` refuses C submissions without `--no-sandbox`: {why}",
                "absent".yellow()
            ),
            (Err(why), false) => say!(
                "{}   a sandbox, so `grade` builds and boots with your rights: {why}",
                "absent".yellow()
            ),
        }
        readiness?;
        let count = course.every_test()?.tests.len();
        say!("{}       {count} tests in {}", "ok".green(), course.root().display());
        Ok(Exit::Passed)
    }
}
