//! `grade`: a class's submissions against the staff's tests.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;

use super::Exit;
use super::options::{Emulation, Jobs, Only};
use crate::class::entry::Entry;
use crate::class::grader::{self, Grader};
use crate::class::record::{Class, Shard};
use crate::class::roster::Roster;
use crate::class::summary::{self, Standing};
use crate::class::{download, names, rows, unpack};
use crate::course::{Course, Optimisation, Terms};
use crate::emulator::Company;
use crate::host::edition::NeedsFullGrader;
use crate::host::sandbox::Sandbox;
use crate::host::terminal::{self, note, say};
use crate::host::{files, parallel, stop, text};
use crate::judge::catalog::Suite;
use crate::report::Format;
use crate::report::actions::CommandsStopped;

#[derive(Args)]
pub struct Grade {
    /// A platform's download, a folder of clones, or students' folders and archives
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Where to write the reports and the gradebook [default: target/class]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The platform's gradebook export. Adds those who sent nothing, and writes import.csv
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// The roster's column for this assignment, if it has several
    #[arg(long, value_name = "TITLE", requires = "roster")]
    column: Option<String>,
    /// What a perfect grade is worth in import.csv [default: as the roster says]
    #[arg(long, value_name = "N", requires = "roster", value_parser = positive)]
    points: Option<f64>,
    /// The deadline, as 'YYYY-MM-DD HH:MM', for Blackboard (in its time) and Gradescope (in UTC)
    #[arg(long, value_name = "TIME", value_parser = deadline)]
    due: Option<String>,
    /// Take each PATH as one student's, whatever it holds
    #[arg(long)]
    single: bool,
    /// Grade these again even if nothing has changed
    #[arg(long)]
    force: bool,
    /// Forget everything that was graded into the output folder before
    #[arg(long)]
    fresh: bool,
    /// Build and boot submissions with your own rights. A C submission can then run any code
    #[arg(long)]
    no_sandbox: bool,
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
    only: Only,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    emulation: Emulation,
}

impl Grade {
    pub fn run(self, course: &dyn Course) -> Result<Exit> {
        let out = self.out.clone().unwrap_or_else(|| course.target().join("class"));
        let sandbox = self.sandbox(course, &out)?;
        if self.seed.is_some() {
            course.require_steerable_clock("--seed")?;
        }
        self.emulation.setup.require_for_catalog(course)?;
        // Everything that can be a wrong call is read before anything in the output folder changes.
        course.catalog(self.suite)?;
        let class_list = self
            .roster
            .as_ref()
            .map(|file| Roster::read(file, self.column.as_deref(), self.points));
        let class_list = class_list.transpose()?;
        let _commands_stopped = CommandsStopped::new();
        let scratch = files::scratch(&course.target().join("unpacked"))?;
        let mut entries = download::entries(&self.paths, self.single, scratch.path())?;
        let emulator = self.emulation.prepare(course, Company::Submissions(sandbox.clone()))?;
        let runner = self.emulation.runner(&emulator, self.seed);
        let optimisation = Optimisation::graded(self.seed);
        let assignment =
            course.assignment(Terms { sandbox, optimisation, timeout: runner.timeout })?;
        let catalog = self.only.narrow(assignment.catalog(self.suite)?)?;
        let mut grader = Grader::new(&*assignment, &catalog, runner, &self.format, scratch.path());
        grader.is_forced = self.force || self.fresh;

        let _lock = files::lock(&out)?;
        if self.fresh {
            summary::withdraw_all(&out)?;
        }
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let is_update = shard == Shard::WHOLE && out.join(names::RECORD).exists();
        let earlier = is_update
            .then(|| Class::load(&out).context("add `--fresh` to start this folder again"))
            .transpose()?;
        names::assign(
            &mut entries,
            &earlier.as_ref().map(|class| class.origins.clone()).unwrap_or_default(),
        );

        let mut class = Class::new(grader.course.clone(), shard, &entries);
        (class.class_list, class.due) = (class_list, self.due.clone());
        class.has_page = self.format.contains(&Format::Html);
        grader::write_sources(assignment.starter(), &out.join(names::STARTER))?;
        class.ungraded.extend(self.grade_all(
            &grader,
            &shard.of(&entries).collect::<Vec<_>>(),
            &out,
        )?);
        if let Some(earlier) = earlier {
            class.keep_others_from(earlier, &out);
        }
        Ok(summary::publish(&class, &out)?.into())
    }

    fn sandbox(&self, course: &dyn Course, out: &Path) -> Result<Option<Sandbox>> {
        if self.no_sandbox {
            return Ok(None);
        }
        match Sandbox::find() {
            Ok(sandbox) => {
                let given = self.paths.iter().chain(&self.roster).map(PathBuf::as_path);
                Ok(Some(sandbox.hiding(given.chain([course.root(), out]))))
            }
            Err(why) if course.runs_submitted_code() => bail!(
                "there is no sandbox here: {why}.\nA C submission's Makefile is arbitrary code, which would run \
                 with your rights. Grade on another machine, or on a throwaway one add `--no-sandbox`."
            ),
            Err(why) => {
                note!(
                    "warning: there is no sandbox here: {why}. The compiler and the emulator run with your rights."
                );
                Ok(None)
            }
        }
    }

    /// Returns the name of each submission that got no grade, and why.
    fn grade_all(
        &self,
        grader: &Grader,
        entries: &[&Entry],
        out: &Path,
    ) -> Result<Vec<(String, String)>> {
        let (jobs, progress) = (self.jobs.count(), terminal::progress(entries.len()));
        let troubles = parallel::map(entries, jobs, |entry, _| {
            let name = &entry.name;
            let (line, trouble) = match grader.grade(entry, out, (jobs / entries.len()).max(1)) {
                Ok((report, is_reused)) => {
                    let reused = if is_reused { "(unchanged) " } else { "" };
                    (
                        format!("{:>5.1}%  {name}  {reused}{}", report.score, rows::note(&report)),
                        None,
                    )
                }
                Err(error) if error.is::<NeedsFullGrader>() => return Err(error),
                Err(error) => {
                    stop::check_for_stop()?;
                    files::require_space(out)?;
                    summary::withdraw(out, name)?;
                    let reason = text::one_line(&text::shorten(&format!("{error:#}"), 1000));
                    (format!("     ?  {name}  NOT GRADED: {reason}"), Some((name.clone(), reason)))
                }
            };
            progress.suspend(|| say!("{}", line.trim_end()));
            progress.inc(1);
            Ok(trouble)
        })?;
        Ok(troubles.into_iter().flatten().collect())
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

/// The child that opens archives.
pub fn unpack(folder: &Path) -> Result<Exit> {
    match unpack::serve(folder) {
        Err(error) if error.is::<NeedsFullGrader>() => Ok(Exit::NeedsFullGrader),
        result => result.map(|()| Exit::Passed),
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|points: &f64| points.is_finite() && *points > 0.0)
        .ok_or("give a number above 0")
}

/// To the second, so that it compares as text. A deadline of 23:59 lasts to the end of that minute.
fn deadline(text: &str) -> Result<String, &'static str> {
    let time =
        if text.len() == 16 { format!("{text}:59") } else { text.to_owned() }.replace('T', " ");
    let is_valid = time.len() == 19 && humantime::parse_rfc3339_weak(&time).is_ok();
    is_valid.then_some(time).ok_or("write it like '2026-02-03 23:59'")
}
