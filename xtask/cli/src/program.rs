//! From the arguments to an exit code, for a program with any set of commands and kinds of course.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser, Subcommand};

use course::{Course, CourseKind, FIRST_PROJECT, Search};
use host::process;
use rust_course::Workspace;
use terminal::{note, stop, text};

use crate::exit::Exit;

pub trait Commands: Subcommand {
    fn run(self, program: &Program) -> Result<Exit>;
}

/// Grades Pintos's four projects, in Rust and in C.
#[derive(Parser)]
#[command(name = "adzuki", bin_name = "adzuki", version, after_help = EXIT_CODES)]
struct Arguments<C: Subcommand> {
    /// The course's folder [default: the current folder, or the nearest above it]
    #[arg(long, global = true, value_name = "DIR")]
    root: Option<PathBuf>,
    /// The project, such as userprog [default: the course's setting, or in a C tree the one that you are in]
    #[arg(long, global = true, value_name = "NAME")]
    project: Option<String>,
    /// Show each command that the grader runs, and why each tool was chosen
    #[arg(short, long, global = true)]
    verbose: bool,
    #[command(subcommand)]
    command: C,
}

const EXIT_CODES: &str = "Exit codes: 0 all passed; 1 a test failed or the kernel did not compile; \
                          2 a wrong call or a broken environment.";

/// What every command is given.
pub struct Program<'a> {
    pub root: Option<&'a Path>,
    pub project: Option<&'a str>,
    /// Describes all of the program's commands and options.
    pub interface: fn() -> clap::Command,
    kinds: &'a [&'a dyn CourseKind],
}

pub fn main<C: Commands>(kinds: &[&dyn CourseKind]) -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments.next().is_some_and(|first| first == process::LAUNCH) {
        if let Err(error) = process::launch(arguments) {
            note!("error: {error:#}");
        }
        return ExitCode::from(process::COULD_NOT_START as u8);
    }

    let Arguments::<C> { root, project, verbose, command } = Arguments::parse();
    terminal::set_verbose(verbose);
    let (root, project) = (root.as_deref(), project.as_deref());
    let result = command.run(&Program { root, project, interface: Arguments::<C>::command, kinds });
    let result = result.and_then(|exit| terminal::check_all_written().map(|()| exit));
    if let Some(signal) = stop::stop_signal() {
        return ExitCode::from(128 + signal as u8);
    }
    let exit = result.unwrap_or_else(|error| {
        note!("error: {}", text::printable(&format!("{error:#}")));
        Exit::Broken
    });
    ExitCode::from(exit as u8)
}

impl Program<'_> {
    pub fn course(&self) -> Result<Box<dyn Course>> {
        self.course_for(self.project, &[])
    }

    /// A tree among the `submissions` is never taken for the course.
    pub fn course_for(
        &self,
        project: Option<&str>,
        submissions: &[PathBuf],
    ) -> Result<Box<dyn Course>> {
        let course = Search::new(self.root, project, submissions)?.find(self.kinds)?;
        course.orientation().inspect(|words| note!("{words}"));
        Ok(course)
    }

    /// For the commands that look after Adzuki's own workspace.
    pub fn workspace(&self, command: &str) -> Result<Workspace> {
        let course = Search::new(self.root, None, &[])?.find(self.kinds)?;
        Workspace::open(course.root())?
            .with_context(|| format!("`{command}` is not supported in a C Pintos tree"))
    }

    /// The same, for a command that knows only the thread tests.
    pub fn workspace_at_threads(&self, command: &str) -> Result<Workspace> {
        let workspace = self.workspace(command)?;
        ensure!(
            self.project.is_none_or(|project| project == FIRST_PROJECT),
            "`{command}` covers only the {FIRST_PROJECT} project; leave out `--project`"
        );
        Ok(workspace)
    }
}
