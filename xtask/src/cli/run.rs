//! `run`: one test, with its output as it comes.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use colored::Colorize;

use super::Exit;
use super::options::{Emulation, Source};
use crate::course::Course;
use crate::course::Optimisation;
use crate::course::runner::Observer;
use crate::emulator::gdb::Gdb;
use crate::emulator::{GdbPort, Simulator};
use crate::host::files;
use crate::host::terminal::{note, say};
use crate::host::text::{self, quoted};
use crate::judge::transcript::{DEBUG_MARK, TRACE_MARK};
use crate::report::actions::CommandsStopped;
use crate::report::trace::{self, Schedule};
use crate::report::{self, Status, TestRecord};

#[derive(Args)]
pub struct Run {
    /// The test, such as alarm-priority
    name: String,
    /// Wait at boot for gdb, with no time limit
    #[arg(long, conflicts_with = "kernel")]
    gdb: bool,
    /// The loopback port for gdb [default: a free one]
    #[arg(long, value_name = "PORT", conflicts_with = "kernel")]
    gdb_port: Option<u16>,
    /// Debug a recording of the graded run, and not an unoptimised build. --seed implies this
    #[arg(long)]
    exact: bool,
    /// Move the timer interrupts, the same way for the same number
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Draw the schedule as an HTML page
    #[arg(long)]
    trace: bool,
    /// Where to write that page [default: target/trace]
    #[arg(long, value_name = "DIR", requires = "trace")]
    out: Option<PathBuf>,
    #[command(flatten)]
    emulation: Emulation,
    #[command(flatten)]
    source: Source,
}

impl Run {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        let debugging = self.gdb || self.gdb_port.is_some();
        if debugging && self.emulation.simulator() == Simulator::Bochs {
            bail!(
                "Debian's Bochs has no gdb stub, and builds that have one listen on every network \
                 interface. Use QEMU: replace the Bochs option with --qemu."
            );
        }
        for (option, is_given) in [("--seed", self.seed.is_some()), ("--trace", self.trace)] {
            if is_given {
                course.require_steerable_clock(option)?;
            }
        }
        self.emulation.setup.require_for_catalog(course)?;
        let catalog = course.every_test()?;
        let test = catalog.find(&self.name)?;
        let emulator = self.emulation.prepare(course)?;
        if debugging && self.emulation.setup.is_given() {
            self.emulation.setup.require(&[&Gdb])?;
        }
        let _commands_stopped = CommandsStopped::new();
        let is_exact = !debugging || self.exact || self.seed.is_some();
        let optimisation = if is_exact { Optimisation::Graded } else { Optimisation::Off };
        let Ok(kernel) = self.source.build(course, optimisation)? else { return Ok(Exit::Failed) };

        let gdb = debugging.then(|| self.listen(course, kernel.elf())).transpose()?;
        let observer = Observer { on_line: &mut show_line, trace: self.trace, gdb };
        let outcome =
            self.emulation.runner(&emulator, self.seed).observe(&*kernel, test, observer)?;

        let record = TestRecord::new(test, Some(&outcome.verdict));
        say!("");
        if record.status == Status::Fail {
            report::terminal::explain(&record.path, &record, None);
        }
        report::terminal::verdict_line(&record);
        if self.trace {
            let verdict = record.failure.as_ref().map_or("The test passed.".into(), |failure| {
                format!("The test failed. {}", failure.message)
            });
            let folder = self.out.unwrap_or_else(|| course.target().join("trace"));
            let page = folder.join(format!("{}.html", test.name));
            files::write(
                &page,
                trace::render(&test.name, &verdict, &Schedule::read(&outcome.log)),
            )?;
            note!("The schedule is in {}", page.display());
        }
        Ok(Exit::passed_if(record.status == Status::Pass))
    }

    fn listen(&self, course: &dyn Course, elf: &Path) -> Result<GdbPort> {
        let port = self.gdb_port.unwrap_or(0);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).with_context(|| {
            format!("cannot listen on port {port}; leave out --gdb-port to get a free one")
        })?;
        let (root, elf, address) = (quoted(course.root()), quoted(elf), listener.local_addr()?);
        let gdb = Gdb::program().unwrap_or_else(|| {
            // It may be on another machine, at the far end of a forwarded port.
            note!("No gdb here knows the i386. `--setup` installs one.");
            "gdb"
        });
        let invitation = format!(
            "The machine is waiting for gdb. In another terminal, run:\n\n    \
             {gdb} -q -cd {root} {elf} -ex 'target remote {address}'\n\n"
        );
        Ok(GdbPort { listener, invitation })
    }
}

fn show_line(line: &str) {
    let shown = text::printable(line);
    if line.starts_with(DEBUG_MARK) {
        say!("{}", shown.cyan());
    } else if !line.starts_with(TRACE_MARK) {
        say!("{shown}");
    }
}
