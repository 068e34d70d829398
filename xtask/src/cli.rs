//! The command line. Each command has a module of its own.

mod bench;
mod check;
mod doctor;
mod grade;
mod handout;
mod list;
mod merge;
mod mutants;
mod options;
mod project;
mod run;
mod stress;
mod verify;

use std::path::PathBuf;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::class::summary::Standing;
use crate::class::unpack;
use crate::course;
use crate::host::terminal::{note, say};

/// Grades Pintos: the threads project in Rust, and all four in C.
#[derive(Parser)]
#[command(name = "adzuki", version, after_help = EXIT_CODES)]
pub struct Cli {
    /// The course's folder [default: the current folder, or the nearest above it]
    #[arg(long, global = true, value_name = "DIR")]
    root: Option<PathBuf>,
    /// A C tree's project, such as userprog [default: the one that you are in, or threads]
    #[arg(long, global = true, value_name = "NAME")]
    project: Option<String>,
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit codes: 0 all passed; 1 a test failed or the kernel did not compile; \
                          2 a wrong call or a broken environment.";

#[derive(Subcommand)]
enum Command {
    /// Build the kernel, run the tests and write a grade report
    Check(check::Check),
    /// Boot one test with live output, a debugger or a trace
    Run(run::Run),
    /// Search for races by moving the timer interrupts
    Stress(stress::Stress),
    /// Judge saved NAME.output files, with no emulator
    Verify(verify::Verify),
    /// List the tests
    List(list::List),
    /// Build the kernel
    Build(project::Build),
    /// Show what is installed and what is missing
    Doctor(doctor::Doctor),
    /// Write a starter repository for students
    Handout(handout::Handout),
    /// Grade submissions and write a gradebook
    Grade(grade::Grade),
    /// Join the parts that `grade --shard` wrote
    Merge(merge::Merge),
    /// Plant bugs in the reference kernel and see which tests catch them
    Mutants(mutants::Mutants),
    /// Measure the grader's speed
    Bench(bench::Bench),
    /// Run Clippy on the i386 crates, with warnings denied
    Lint(project::Lint),
    /// Run Adzuki's own test suite
    Test(project::Test),
    /// Opens archives for `grade`, which runs this under limits
    #[command(hide = true)]
    Unpack { folder: PathBuf },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    /// A wrong call or a broken environment: never a student's zero.
    Broken = 2,
}

impl Exit {
    pub fn passed_if(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

impl From<Standing> for Exit {
    fn from(standing: Standing) -> Self {
        match standing {
            Standing::AllPassed => Self::Passed,
            Standing::SomeFailed => Self::Failed,
            Standing::SomeUngraded => Self::Broken,
        }
    }
}

impl Cli {
    pub fn run(self) -> Result<Exit> {
        let root = self.root.as_deref();
        let course = || -> Result<_> {
            let course = course::find(root, self.project.as_deref())?;
            course.orientation().inspect(|words| note!("{words}"));
            Ok(course)
        };
        let workspace = |command| course::find_workspace(root, command);
        match self.command {
            Command::Check(check) => check.run(&*course()?, root),
            Command::Run(run) => run.run(&*course()?, root),
            Command::Stress(stress) => stress.run(&*course()?, root),
            Command::Verify(verify) => verify.run(&*course()?),
            Command::List(list) => list.run(&*course()?),
            Command::Build(build) => build.run(&*course()?),
            Command::Doctor(doctor) => doctor.run(&*course()?),
            Command::Handout(handout) => handout.run(&workspace("handout")?),
            Command::Grade(grade) => grade.run(&*course()?),
            Command::Merge(merge) => merge.run(),
            Command::Mutants(mutants) => mutants.run(&workspace("mutants")?),
            Command::Bench(bench) => bench.run(&workspace("bench")?),
            Command::Lint(lint) => lint.run(&workspace("lint")?),
            Command::Test(test) => test.run(&workspace("test")?),
            Command::Unpack { folder } => unpack::serve(&folder).map(|()| Exit::Passed),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "adzuki", &mut script);
                say!("{}", String::from_utf8(script)?);
                Ok(Exit::Passed)
            }
        }
    }
}
