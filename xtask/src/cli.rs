//! The command line. Each command has a module of its own.

#[cfg(feature = "full")]
mod bench;
mod check;
mod debugger;
mod doctor;
mod failures;
#[cfg(feature = "grade")]
mod grade;
#[cfg(feature = "full")]
mod handout;
mod list;
#[cfg(feature = "grade")]
mod merge;
#[cfg(feature = "full")]
mod mutants;
mod options;
mod project;
mod run;
mod stress;
mod verify;
mod watch;

use std::path::PathBuf;

use anyhow::Result;
use clap::error::ContextKind;
use clap::{CommandFactory, Parser, Subcommand};

use crate::course;
use crate::host::edition::{NEEDS_FULL_GRADER, NeedsFullGrader};
use crate::host::terminal::{self, note, say};
use crate::report::TestRecord;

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
    /// Show each command that the grader runs, and why each tool was chosen
    #[arg(short, long, global = true)]
    verbose: bool,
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
    #[cfg(feature = "full")]
    Handout(handout::Handout),
    /// Grade submissions and write a gradebook
    #[cfg(feature = "grade")]
    Grade(grade::Grade),
    /// Join the parts that `grade --shard` wrote
    #[cfg(feature = "grade")]
    Merge(merge::Merge),
    /// Plant bugs in the reference kernel and see which tests catch them
    #[cfg(feature = "full")]
    Mutants(mutants::Mutants),
    /// Measure the grader's speed
    #[cfg(feature = "full")]
    Bench(bench::Bench),
    /// Run Clippy on the i386 crates, with warnings denied
    Lint(project::Lint),
    /// Run Adzuki's own test suite
    Test(project::Test),
    /// Opens archives for `grade`, which runs this under limits
    #[command(hide = true)]
    #[cfg(feature = "grade")]
    Unpack { folder: PathBuf },
    /// Print a completion script for a shell
    #[cfg(feature = "full")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    /// A wrong call or a broken environment: never a student's zero.
    Broken = 2,
    /// Only from the child that opens archives.
    NeedsFullGrader = NEEDS_FULL_GRADER as isize,
}

impl Exit {
    pub fn after<'a>(tests: impl IntoIterator<Item = &'a TestRecord>) -> Self {
        let of_test = |test: &TestRecord| match test.lacks_verdict() {
            true => Self::Broken,
            false => Self::passed_if(test.failure.is_none()),
        };
        tests.into_iter().map(of_test).max().unwrap_or(Self::Passed)
    }

    pub fn passed_if(passed: bool) -> Self {
        if passed { Self::Passed } else { Self::Failed }
    }
}

/// Those that a handout's build may lack.
const STAFF_COMMANDS: [&str; 6] = ["bench", "completions", "grade", "handout", "merge", "mutants"];

impl Cli {
    /// Exits on a wrong call, or one for help.
    pub fn read() -> Result<Self> {
        Self::try_parse().map_err(|error| {
            let unknown = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
            if cfg!(feature = "full")
                || !unknown.is_some_and(|name| STAFF_COMMANDS.contains(&&*name))
            {
                error.exit();
            }
            NeedsFullGrader.into()
        })
    }

    pub fn run(self) -> Result<Exit> {
        terminal::set_verbose(self.verbose);
        let root = self.root.as_deref();
        let open = |project: Option<&str>, submissions: &[PathBuf]| -> Result<_> {
            let course = course::find(root, project, submissions)?;
            course.orientation().inspect(|words| note!("{words}"));
            Ok(course)
        };
        let course = || open(self.project.as_deref(), &[]);
        let workspace = |command| course::find_workspace(root, command);
        match self.command {
            Command::Check(check) if check.watch => watch::run(&check, course, root),
            Command::Check(check) => check.run(&*course()?, root),
            Command::Run(run) => run.run(&*course()?, root),
            Command::Stress(stress) => stress.run(&*course()?, root),
            Command::Verify(verify) => verify.run(&*course()?),
            Command::List(list) => list.run(&*course()?),
            Command::Build(build) => build.run(&*course()?),
            Command::Doctor(doctor) => doctor.run(&*course()?),
            #[cfg(feature = "full")]
            Command::Handout(handout) => handout.run(&workspace("handout")?),
            #[cfg(feature = "grade")]
            Command::Grade(grade) => {
                let project = self.project.clone().or_else(|| grade.remembered_project());
                let course = open(project.as_deref(), &grade.paths)?;
                grade.run(&*course)
            }
            #[cfg(feature = "grade")]
            Command::Merge(merge) => merge.run(),
            #[cfg(feature = "full")]
            Command::Mutants(mutants) => mutants.run(&workspace("mutants")?),
            #[cfg(feature = "full")]
            Command::Bench(bench) => bench.run(&workspace("bench")?),
            Command::Lint(lint) => lint.run(&workspace("lint")?),
            Command::Test(test) => test.run(&workspace("test")?),
            #[cfg(feature = "grade")]
            Command::Unpack { folder } => grade::unpack(&folder),
            #[cfg(feature = "full")]
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "adzuki", &mut script);
                say!("{}", String::from_utf8(script)?);
                Ok(Exit::Passed)
            }
        }
    }
}
