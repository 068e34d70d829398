//! `grade`: a class's submissions against the staff's tests.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Exit;
use super::options::{Emulation, Jobs};
use crate::class::grader::Grader;
use crate::class::{Class, Shard, gradebook, roster};
use crate::course::{self, Course};
use crate::host::files;
use crate::host::parallel;
use crate::host::stop;
use crate::host::terminal::{self, say};
use crate::host::text;
use crate::judge::catalog::Suite;
use crate::report::actions::CommandsStopped;
use crate::report::{self, Format};

#[derive(Args)]
pub struct Grade {
    /// Students' checkouts, or zip or tar.gz archives of them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where to write the reports and the gradebook [default: target/class]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Grade only part K of N; `merge` joins the parts
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// The suite [default: the course's setting]
    #[arg(long, value_enum)]
    suite: Option<Suite>,
    /// Move the timer interrupts and vary the extended tests by a number that students do not have
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// More reports to write for each submission, separated by commas
    #[arg(long, value_enum, value_delimiter = ',')]
    format: Vec<Format>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
}

impl Grade {
    pub fn run(self, course: Result<Box<dyn Course>>) -> Result<Exit> {
        if course.is_err()
            && let Ok(submitted) = course::find(Some(&self.paths[0]))
        {
            // "There is no course here" would send the user after one that cannot help.
            submitted.require_gradable()?;
        }
        let course = course?;
        course.require_gradable()?;
        let roster = roster::from_paths(&self.paths)?;
        let out = self.out.unwrap_or_else(|| course.target().join("class"));
        let _lock = files::lock(&out)?;
        Class::withdraw(&out)?;

        let _commands_stopped = CommandsStopped::new();
        let (catalog, emulator) = (course.catalog(self.suite)?, self.emulation.prepare(&*course)?);
        let (assignment, runner) =
            (course.assignment()?, self.emulation.runner(&emulator, self.seed));
        let grader = Grader::new(&*assignment, &catalog, runner, &self.format);
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let entries: Vec<_> = shard.of(&roster).collect();
        let (jobs, progress) = (self.jobs.count(), terminal::progress(entries.len()));
        let troubles = parallel::map(&entries, jobs, |entry, _| {
            let folder = out.join(&entry.name);
            let (line, trouble) = match grader.grade(entry, &folder, (jobs / entries.len()).max(1))
            {
                Ok((report, is_reused)) => {
                    let reused = if is_reused { "(unchanged) " } else { "" };
                    (
                        format!(
                            "{:>5.1}%  {}  {reused}{}",
                            report.score,
                            entry.name,
                            gradebook::note(&report)
                        ),
                        None,
                    )
                }
                Err(error) => {
                    stop::check_for_stop()?;
                    files::require_space(&out)?;
                    report::withdraw(&folder)?;
                    let reason = text::one_line(&text::shorten(&format!("{error:#}"), 1000));
                    (
                        format!("     ?  {}  NOT GRADED: {reason}", entry.name),
                        Some((entry.name.clone(), reason)),
                    )
                }
            };
            progress.suspend(|| say!("{}", line.trim_end()));
            progress.inc(1);
            Ok(trouble)
        })?;
        drop(progress);

        let mut class = Class::new(
            grader.course,
            shard,
            roster.iter().map(|entry| entry.name.clone()).collect(),
        );
        class.ungraded.extend(troubles.into_iter().flatten());
        Ok(class.publish(&out)?.into())
    }
}
