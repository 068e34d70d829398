//! `stress`: the same tests under seed after seed, until one fails.

use std::path::Path;

use anyhow::Result;
use clap::Args;

use course::{Course, Optimisation, Runner};
use emulator::{Simulator, Trust};
use host::parallel;
use report::TestRecord;
use report::actions::CommandsStopped;
use terminal::say;

use crate::exit::Exit;
use crate::options::{Emulation, Jobs, Source, announce_conditions, rerun_command};

/// Enough boots between looks at the verdicts to keep every job busy.
const BOOTS_PER_JOB: usize = 16;

#[derive(Args)]
pub struct Stress {
    /// Names or globs [default: every test of every suite]
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Try the seeds from 1 to this
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=100_000))]
    seeds: u64,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
    #[command(flatten)]
    source: Source,
}

impl Stress {
    pub fn run(self, course: &dyn Course, root: Option<&Path>) -> Result<Exit> {
        course.require_steerable_clock("stress")?;
        self.emulation.setup.require_for_catalog(course)?;
        let catalog = course.every_test()?;
        let tests = catalog.select(&self.filters)?;
        let emulator = self.emulation.prepare(course, Trust::Trusted)?;
        let _commands_stopped = CommandsStopped::begin();
        let Ok(kernel) = self.source.build(course, Optimisation::Seeded)? else {
            return Ok(Exit::Failed);
        };

        let boots: Vec<_> =
            (1..=self.seeds).flat_map(|seed| tests.iter().map(move |&test| (seed, test))).collect();
        let (jobs, progress) = (self.jobs.count(), terminal::progress(boots.len()));
        let runner = |seed| self.emulation.runner(&emulator, Some(seed));
        announce_conditions(&*kernel, &runner(1));
        for round in boots.chunks(jobs * BOOTS_PER_JOB) {
            let failed = parallel::map(round, jobs, |&(seed, test), _| {
                progress.inc(1);
                let outcome = Runner { explain: false, ..runner(seed) }.run(&*kernel, test)?;
                Ok(outcome.verdict.failure.is_some())
            })?;
            let Some((&(seed, test), _)) = round.iter().zip(failed).find(|(_, failed)| *failed)
            else {
                continue;
            };

            drop(progress);
            let record = TestRecord::new(test, Some(&runner(seed).run(&*kernel, test)?.verdict));
            report::console::explain(&format!("{} with seed {seed}", test.path), &record, None);
            report::console::verdict_line(&record);
            let replay =
                rerun_command(&record, &catalog.project, &runner(seed), &self.source, root);
            say!("Replay it:     {replay}");
            if emulator.simulator == Simulator::Qemu && self.source.kernel.is_none() {
                say!("Or under gdb:  {replay} --gdb");
            }
            return Ok(Exit::after([&record]));
        }
        drop(progress);
        say!("All {} tests passed with each of {} seeds.", tests.len(), self.seeds);
        Ok(Exit::Passed)
    }
}
