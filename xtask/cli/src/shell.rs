//! `shell`: the kernel with a prompt, on a disk that lasts.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use fs_err as fs;

use course::{Boot, Optimisation, Runner};
use emulator::{Emulator, Simulator, Trust};
use report::TestRecord;
use report::conditions::DEFAULT_TIMEOUT;
use terminal::note;

use crate::disk::{self, LastingDisk};
use crate::exit::Exit;
use crate::options::{Setup, Source};
use crate::program::Program;

#[derive(Args)]
pub struct Shell {
    /// The file that holds the disk [default: target/PROJECT/shell.dsk]
    #[arg(long, value_name = "FILE")]
    disk: Option<PathBuf>,
    /// Start with an empty disk
    #[arg(long)]
    format: bool,
    /// Put this file on the disk first. Source code is compiled as a user program
    #[arg(long, value_name = "FILE")]
    put: Vec<PathBuf>,
    #[command(flatten)]
    setup: Setup,
    #[command(flatten)]
    source: Source,
}

impl Shell {
    pub fn run(self, program: &Program) -> Result<Exit> {
        let mut course = program.course()?;
        if program.project.is_none() && !course.runs_commands() {
            // Only this project has all the calls that the shell's programs make.
            course = program.course_for(Some("filesys"), &[]).unwrap_or(course);
        }
        self.setup.require_for_catalog(&*course)?;
        let mut test = course.shell(&self.put)?;
        test.own_boots()
            .for_each(|boot| (boot.is_interactive, boot.budget) = (true, Boot::UNLIMITED));
        self.setup.require(&[course.toolchain(), &Simulator::Qemu])?;
        let target = course.target();
        let emulator = Emulator::find(Simulator::Qemu, &target, Trust::Trusted)?;
        let Ok(kernel) = self.source.build(&*course, Optimisation::Graded)? else {
            return Ok(Exit::Failed);
        };

        fs::create_dir_all(&target)?;
        let file = self.disk.unwrap_or(target.join("shell.dsk"));
        let disk = LastingDisk::attach(&file, self.format, &mut test, &target.join("disks"))?;
        note!("The disk is {}. Leave with `exit` or Ctrl-D.", file.display());
        let runner = Runner {
            emulator: &emulator,
            timeout: DEFAULT_TIMEOUT,
            seed: None,
            has_real_disk: false,
            explain: true,
        };
        let outcome = runner.run(&*kernel, &test);
        // A program that crashes, or a line that looks like a failure, is no fault of the kernel's.
        let is_clean = outcome.as_ref().is_ok_and(disk::has_shut_down);
        disk.save(is_clean && !self.format)?;
        let outcome = outcome?;
        terminal::stop::check_for_stop()?;
        if is_clean {
            return Ok(Exit::Passed);
        }
        report::console::explain(
            "the shell",
            &TestRecord::new(&test, Some(&outcome.verdict)),
            None,
        );
        if !outcome.log.contains("Executing '") {
            note!("{}", disk::IF_DAMAGED);
        }
        Ok(Exit::Failed)
    }
}
