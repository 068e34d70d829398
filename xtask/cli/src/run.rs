//! `run`: one test, with its output as it comes.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use colored::Colorize;

use course::{Course, Launch, Observer, Optimisation, Test};
use emulator::gdb::Gdb;
use emulator::{Simulator, Trust};
use host::output::OutputFolder;
use judge::failure::Cause;
use judge::programs::Program;
use judge::transcript::{DEBUG_MARK, MACHINE_MARK, TRACE_MARK};
use report::actions::CommandsStopped;
use report::trace::{self, Schedule};
use report::{Status, TestRecord};
use terminal::{note, say, text};

use crate::debugger::Debugger;
use crate::disk::{self, LastingDisk};
use crate::exit::Exit;
use crate::options::{Emulation, Setup, Source, announce_conditions, rerun_command};

#[derive(Args, Default)]
pub struct Run {
    /// The test, such as alarm-priority, or a user program with its arguments
    #[arg(required = true)]
    name: Vec<String>,
    /// Put this file on the disk first. Source code is compiled as a user program
    #[arg(long, value_name = "FILE")]
    put: Vec<PathBuf>,
    /// Keep the file system in this file, which is made if it is new
    #[arg(long, value_name = "FILE")]
    disk: Option<PathBuf>,
    /// Type this line at the keyboard
    #[arg(long = "type", value_name = "LINE")]
    typed: Vec<String>,
    /// Wait at boot for gdb, with no time limit
    #[arg(long, conflicts_with = "kernel")]
    gdb: bool,
    /// Like --gdb, and start gdb in this terminal
    #[arg(long, conflicts_with = "kernel")]
    attach: bool,
    /// The loopback port for gdb [default: a free one]
    #[arg(long, value_name = "PORT", conflicts_with = "kernel")]
    gdb_port: Option<u16>,
    /// Debug the graded build, and not an unoptimised one. --seed implies this
    #[arg(long)]
    exact: bool,
    /// Debug the machine itself, and not a recording. Variables can then be changed, but a stop may move the ticks
    #[arg(long)]
    live: bool,
    /// Move the timer interrupts and vary the extended tests, the same way for the same number
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Run this generated program, from a failure's message, in place of the test's own
    #[arg(long, value_name = "TEXT")]
    program: Option<String>,
    /// Draw the schedule as an HTML page
    #[arg(long)]
    trace: bool,
    /// Where to write that page [default: target/trace, or target/PROJECT/trace]
    #[arg(long, value_name = "DIR", requires = "trace")]
    out: Option<PathBuf>,
    #[command(flatten)]
    emulation: Emulation,
    #[command(flatten)]
    source: Source,
}

impl Run {
    pub fn run(self, course: &dyn Course, root: Option<&Path>) -> Result<Exit> {
        if self.is_debugging() && self.emulation.simulator() == Simulator::Bochs {
            bail!(
                "Debian's Bochs has no gdb stub, and builds that have one listen on every network \
                 interface. Use QEMU: replace the Bochs option with --qemu."
            );
        }
        self.emulation.setup.require_for_catalog(course)?;
        let test = self.test(course)?;
        Ok(self.boot(course, root, test)?.map_or(Exit::Failed, |record| Exit::after([&record])))
    }

    /// For a boot that `pintos` has described. As with that script, a program that is killed is no error.
    pub fn launch(course: &dyn Course, launch: Launch, setup: Setup, attach: bool) -> Result<Exit> {
        let Launch { test, seed, gdb_port } = launch;
        let mut run =
            Self { seed, gdb_port, live: attach || gdb_port.is_some(), attach, ..Self::default() };
        run.emulation.setup = setup;
        let is_fine = |record: TestRecord| {
            record.failure.is_none_or(|failure| failure.cause == Cause::WrongOutput)
        };
        Ok(Exit::passed_if(run.boot(course, None, test)?.is_some_and(is_fine)))
    }

    fn is_debugging(&self) -> bool {
        self.gdb || self.live || self.attach || self.gdb_port.is_some()
    }

    fn test(&self, course: &dyn Course) -> Result<Test> {
        let (command, examples) = (self.name.join(" "), course.examples_folder());
        let unknown = |error| match course.runs_commands() {
            true => {
                anyhow!("{error}. A program of your own goes in {examples}, or comes with `--put`")
            }
            false => error,
        };
        let mut test = match course.test_for_command(&command, &self.put)? {
            Some(test) => test,
            None => course.every_test()?.find(&command).map_err(unknown)?.clone(),
        };
        for line in &self.typed {
            let Some(boot) = test.own_boots().next().filter(|_| course.runs_commands()) else {
                bail!("this project has no keyboard; leave out `--type`");
            };
            boot.keys += &format!("{line}{}", course.enter_key());
        }
        if let Some(text) = &self.program {
            replace_program(&mut test, text)?;
        }
        Ok(test)
    }

    /// `None` if the kernel does not compile.
    fn boot(
        self,
        course: &dyn Course,
        root: Option<&Path>,
        mut test: Test,
    ) -> Result<Option<TestRecord>> {
        for (option, is_given) in [("--seed", self.seed.is_some()), ("--trace", self.trace)] {
            if is_given {
                course.require_steerable_clock(option)?;
            }
        }
        let scratch = course.target().join("disks");
        let attach = |file| LastingDisk::attach(file, false, &mut test, &scratch);
        let disk = self.disk.as_deref().map(attach).transpose()?;
        let (test, debugging) = (&test, self.is_debugging());
        let emulator = self.emulation.prepare(course, Trust::Trusted)?;
        if debugging && self.emulation.setup.is_given() {
            self.emulation.setup.require(&[&Gdb])?;
        }
        let _commands_stopped = CommandsStopped::begin();
        let is_exact = !debugging || self.exact || self.seed.is_some();
        let optimisation =
            if is_exact { Optimisation::graded(self.seed) } else { Optimisation::Off };
        let Ok(kernel) = self.source.build(course, optimisation)? else { return Ok(None) };

        let prepare = || Debugger::new(course, &*kernel, test, self.trace);
        let debugger = debugging.then(prepare).transpose()?;
        let gdb = debugger
            .as_ref()
            .map(|debugger| debugger.listen(self.gdb_port, self.attach, self.live))
            .transpose()?;
        let observer = Observer { on_line: &mut show_line, trace: self.trace, gdb };
        let runner = self.emulation.runner(&emulator, self.seed);
        announce_conditions(&*kernel, &runner);
        let outcome = runner.observe(&*kernel, test, observer);
        // Its prompt would run into the verdict.
        debugger.into_iter().for_each(Debugger::wait);
        let outcome = outcome?;
        disk.map(|disk| disk.save(disk::has_shut_down(&outcome))).transpose()?;

        let record = TestRecord::new(test, Some(&outcome.verdict));
        say!("");
        if record.status == Status::Fail {
            let rerun = match record.failure.as_ref().and_then(|failure| failure.program.as_ref()) {
                Some(_) => {
                    let project = course.every_test()?.project;
                    Some(rerun_command(&record, &project, &runner, &self.source, root))
                }
                None => None,
            };
            report::console::explain(&record.path, &record, rerun.as_deref());
        }
        if record.failure.as_ref().is_some_and(|failure| failure.cause == Cause::WaitingForInput)
            && !self.name.is_empty()
        {
            note!(
                "`run` does not read your keyboard. `--type LINE` types for you, and `shell` lets you type."
            );
        }
        if self.disk.is_some() && !outcome.log.contains("Executing '") {
            note!("{}", disk::IF_DAMAGED);
        }
        if !test.expectation.is_unjudged {
            report::console::verdict_line(&record);
        }
        report::console::remarks([&record]);
        if let skipped @ [_, ..] = &skipped_steps(test, &outcome.log)[..]
            && self.program.is_some()
            && record.status == Status::Pass
        {
            note!("These steps could not run, and were skipped:\n  {}", skipped.join("\n  "));
        }
        record.coverage.inspect(|coverage| note!("{coverage}."));
        if self.trace {
            let (is_chosen, usual) = (self.out.is_some(), course.target().join("trace"));
            let folder = self.out.unwrap_or(usual);
            let out = OutputFolder::open(&folder, is_chosen, || {
                compat::results::written_by_run(&folder)
            })?;
            write_trace(&out, &record, &outcome.log)?;
        }
        Ok(Some(record))
    }
}

fn skipped_steps(test: &Test, log: &str) -> Vec<String> {
    let program = test.expectation.programs.as_ref().and_then(|batch| batch.fixed.first());
    match (program, &test.expectation.script) {
        (Some(program), _) => program.skipped_steps(log),
        (None, Some(script)) => script.plan_of(log).skipped_steps(log),
        (None, None) => Vec::new(),
    }
}

fn replace_program(test: &mut Test, text: &str) -> Result<()> {
    let invalid = |problem: String| anyhow!("`--program` does not suit {}: {problem}", test.name);
    if let Some(script) = &mut test.expectation.script {
        *script = script.replaying(text).map_err(invalid)?.into();
        return Ok(());
    }
    let program: Program = text.parse().map_err(invalid)?;
    let batch = test.expectation.programs.as_mut();
    let batch =
        batch.with_context(|| format!("{} runs no programs; leave out `--program`", test.name))?;
    (batch.count, batch.fixed) = (1, vec![program]);
    Ok(())
}

fn write_trace(out: &OutputFolder, record: &TestRecord, log: &str) -> Result<()> {
    let failure = record.failure.as_ref();
    let verdict = failure.map_or("The test passed.".into(), |failure| {
        format!("The test failed. {}", failure.summary())
    });
    let page = format!("{}.html", record.name);
    out.write(&page, trace::render(&record.name, &verdict, &Schedule::read(log, failure)))?;
    note!("The schedule is in {}", out.path().join(page).display());
    Ok(())
}

fn show_line(line: &str) {
    let shown = text::printable(line);
    if line.starts_with(DEBUG_MARK) {
        say!("{}", shown.cyan());
    } else if line.starts_with(MACHINE_MARK) {
        say!("{}", shown.split(" Call stack:").next().unwrap_or_default().yellow());
    } else if !line.starts_with(TRACE_MARK) {
        say!("{shown}");
    }
}
