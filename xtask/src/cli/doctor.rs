//! `doctor`: is this machine, and this course, fit to grade?

use anyhow::Result;
use clap::Args;
use colored::Colorize;

use super::Exit;
use super::options::Setup;
use crate::course::Course;
use crate::host::setup::Need;
use crate::host::terminal::say;

#[derive(Args)]
pub struct Doctor {
    #[command(flatten)]
    setup: Setup,
}

impl Doctor {
    pub fn run(self, course: &Course) -> Result<Exit> {
        let readiness = self.setup.require(&[course.need(), Need::Qemu]);
        let needs = [
            (course.need(), None),
            (Need::Qemu, None),
            (Need::Bochs, Some("--bochs")),
            (Need::Gdb, Some("--gdb")),
        ];
        for (need, only_for) in needs {
            match (need.found(), only_for) {
                (Some(found), _) => say!("{}       {}: {found}", "ok".green(), need.name()),
                (None, Some(option)) => {
                    say!("{}   {}, which only {option} needs", "absent".yellow(), need.name())
                }
                (None, None) => say!("{}  {}", "missing".red(), need.name()),
            }
        }
        readiness?;
        let count = course.every_test()?.tests.len();
        say!("{}       {count} tests in {}", "ok".green(), course.root().display());
        Ok(Exit::Passed)
    }
}
