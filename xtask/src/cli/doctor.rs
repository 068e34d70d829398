//! `doctor`: is this machine, and this course, fit to grade?

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use super::Exit;
use super::options::Setup;
use crate::course::Course;
use crate::emulator::Simulator;
use crate::emulator::gdb::Gdb;
use crate::host::sandbox::Sandbox;
use crate::host::setup::Tool;
use crate::host::terminal::say;
use crate::host::text;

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
        let tools = required.into_iter().map(|tool| (tool, None)).chain(optional);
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
            _ if cfg!(not(feature = "grade")) => {}
            (Ok(_), _) => {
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
