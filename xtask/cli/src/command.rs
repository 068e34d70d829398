//! The students' commands.

use anyhow::Result;
use clap::Subcommand;

use crate::exit::Exit;
use crate::program::{Commands, Program};
use crate::{cargo, check, doctor, list, pintos, run, shell, stress, verify, watch};

#[derive(Subcommand)]
pub enum Command {
    /// Build the kernel, run the tests and write a grade report
    Check(check::Check),
    /// Boot one test with live output, a debugger or a trace
    Run(run::Run),
    /// Boot to a prompt, on a disk that lasts between boots
    Shell(shell::Shell),
    /// In a C tree, do what Pintos's own script does with these arguments
    Pintos(pintos::Pintos),
    /// In a C tree, make an empty disk for `pintos`
    PintosMkdisk(pintos::MakeDisk),
    /// Search for races by moving the timer interrupts
    Stress(stress::Stress),
    /// Judge saved NAME.output files, with no emulator
    Verify(verify::Verify),
    /// List the tests
    List(list::List),
    /// Build the kernel
    Build(cargo::Build),
    /// Show what is installed and what is missing
    Doctor(doctor::Doctor),
    /// Run Clippy on the i386 crates, with warnings denied
    #[command(display_order = 30)]
    Lint(cargo::Lint),
    /// Run Adzuki's own test suite
    #[command(display_order = 31)]
    Test(cargo::Test),
}

impl Commands for Command {
    fn run(self, program: &Program) -> Result<Exit> {
        let (root, course) = (program.root, || program.course());
        match self {
            Self::Check(check) if check.watch => watch::run(&check, course, root),
            Self::Check(check) => check.run(&*course()?, root),
            Self::Run(run) => run.run(&*course()?, root),
            Self::Shell(shell) => shell.run(program),
            Self::Pintos(pintos) => pintos.run(&*course()?),
            Self::PintosMkdisk(make_disk) => make_disk.run(&*course()?),
            Self::Stress(stress) => stress.run(&*course()?, root),
            Self::Verify(verify) => verify.run(&*course()?),
            Self::List(list) => list.run(&*course()?),
            Self::Build(build) => build.run(&*course()?),
            Self::Doctor(doctor) => doctor.run(&*course()?),
            Self::Lint(lint) => lint.run(&program.workspace("lint")?),
            Self::Test(test) => test.run(&program.workspace("test")?),
        }
    }
}
