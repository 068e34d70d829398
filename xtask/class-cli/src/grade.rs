//! `grade`: a class's submissions against the staff's tests.

mod options;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use class::entry::Entry;
use class::grader::{self, Grader};
use class::history::History;
use class::record::{Class, Project, Shard};
use class::roster::Roster;
use class::summary::{self, ClassResult};
use class::{deadlines, download, folder, names, regrade, table};
use cli::Exit;
use cli::options::Grading;
use course::{BuildLimits, Course};
use emulator::Trust;
use host::output::OutputFolder;
use host::sandbox::Sandbox;
use host::scratch::Scratch;
use host::{digest, parallel};
use report::actions::CommandsStopped;
use report::conditions::{Conditions, Options};
use terminal::{note, say};

pub use options::Grade;

impl Grade {
    pub fn run(mut self, course: &dyn Course) -> Result<Exit> {
        let folder = self.out.clone().unwrap_or_else(|| course.target().join("class"));
        let remembered = Class::load(&folder).ok().filter(|_| !self.fresh && !self.new_options);
        remembered.iter().for_each(|class| self.default_to(class, &folder));
        ensure!(
            self.roster.is_some() || (self.column.is_none() && self.points.is_none()),
            "`--column` and `--points` are about a roster; give it with `--roster`"
        );
        let sandbox = self.sandbox(course, &folder)?;
        let Grading { suite, seed, only, emulation } = &self.grading;
        if seed.is_some() {
            course.require_steerable_clock("--seed")?;
        }
        emulation.setup.require_for_catalog(course)?;
        // Everything that can be a wrong call is read before anything in the output folder changes.
        course.catalog(*suite)?;
        let class_list = self
            .roster
            .as_ref()
            .map(|file| Roster::read(file, self.column.as_deref(), self.points));
        let class_list = class_list.transpose()?;
        let marks = self.read_marks(&folder, remembered.as_ref())?;
        let _commands_stopped = CommandsStopped::begin();
        let scratch = Scratch::under(&course.target().join("unpacked"))?;
        let mut entries = match &self.student {
            Some(_) => vec![download::one_entry(&self.paths)?],
            None if self.paths.is_empty() => Vec::new(),
            None => download::entries(&self.paths, self.single, scratch.path())?,
        };
        let emulator = emulation.prepare(course, Trust::Untrusted(sandbox.clone()))?;
        let runner = emulation.runner(&emulator, *seed);
        let assignment = course.assignment(BuildLimits { sandbox, timeout: runner.timeout })?;
        let catalog = only.narrow(assignment.catalog(*suite)?)?;
        let unrecorded =
            remembered.as_ref().and_then(|class| class.unrecorded_checkpoint(&folder, &catalog));
        let catalog = unrecorded.unwrap_or(catalog);
        let starter = Some(digest::fingerprint(&[assignment.starter()], &[]));
        let conditions = Conditions { starter, ..Conditions::of(course, &catalog, &runner)? };
        if let Some(before) = remembered.as_ref().and_then(|class| class.options(&folder)) {
            announce_options(&before, &conditions.options);
        }

        let out = folder::open(&folder, self.out.is_some())?;
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let (earlier, history) = self.take_over(&out, shard)?;
        let project = Project {
            name: catalog.project.name.clone(),
            hidden: assignment.hidden()?.into_iter().collect(),
        };
        let mut class = Class {
            class_list,
            marks,
            history,
            policy: self.policy.clone(),
            due: remembered.as_ref().and_then(|class| class.due.clone()),
            project: Some(project),
            ..Class::new(&conditions, &self.format, shard)
        };
        earlier.iter().for_each(|earlier| class.continue_from(earlier, &folder));
        self.admit(&mut entries, &mut class)?;
        deadlines::set(&mut class, self.due.clone(), remembered.as_ref(), &entries);
        class.require_consistent()?;
        deadlines::apply(&class, &mut entries)?;
        if self.fresh {
            folder::clear(&out)?;
        }
        out.inner(names::STARTER)?.mirror("", assignment.starter())?;
        let grader = Grader {
            assignment: &*assignment,
            catalog: &catalog,
            runner,
            conditions: &conditions,
            formats: &self.format,
            out: &out,
            scratch: scratch.path(),
            earlier: earlier.as_ref(),
            is_forced: self.force,
            may_undo_regrade: self.undoes_choices(&entries),
        };
        let wanted = shard.of(&entries).filter(|entry| !class.dropped.contains(&entry.name));
        self.grade_all(&grader, &wanted.collect::<Vec<_>>(), &mut class)?;
        Ok(exit_after(summary::publish(class, &out)?))
    }

    /// Gives each entry its row in `class`, which so far has those of the earlier run.
    fn admit(&self, entries: &mut [Entry], class: &mut Class) -> Result<()> {
        if let Some(student) = &self.student {
            regrade::give_to(student, &mut entries[0], class)?;
        } else {
            regrade::correct_user_names(entries, class);
            names::assign(entries, &class.origins);
            regrade::take_rows(entries, class);
        }
        if let [only] = &*entries
            && (only.is_chosen || self.undoes_choices(entries))
            && class.dropped.remove(&only.name)
        {
            class.history.events.insert(only.name.clone(), "no longer dropped".into());
        }
        class.admit(entries);
        self.drop.iter().try_for_each(|student| regrade::drop(student, class))
    }

    fn undoes_choices(&self, entries: &[Entry]) -> bool {
        self.force && entries.len() == 1
    }

    /// The class whose rows this run adds to, if any, and the folder's history.
    fn take_over(&self, out: &OutputFolder, shard: Shard) -> Result<(Option<Class>, History)> {
        let summaries = [names::RECORD, names::GRADEBOOK, names::PASS_RATES, names::BLANK_MARKS];
        let import = self.roster.is_some().then_some(names::IMPORT);
        summaries.into_iter().chain(import).try_for_each(|name| out.require_free(name))?;
        let class = match Class::load(out.path()) {
            Ok(class) => Some(class),
            Err(_)
                if self.fresh
                    || shard != Shard::WHOLE
                    || !out.path().join(names::RECORD).exists() =>
            {
                None
            }
            Err(error) => return Err(error.context("add `--fresh` to start this folder again")),
        };
        if let Some(other) = class.as_ref().map(|class| class.shard)
            && (other == Shard::WHOLE || other.count == shard.count)
            && ![Shard::WHOLE, other].contains(&shard)
            && !self.fresh
        {
            bail!(
                "{} has rows that this shard would drop; give each shard its own `--out`, or add `--fresh`",
                out.path().display()
            );
        }
        let history = class.as_ref().map(|class| class.history.clone()).unwrap_or_default();
        Ok((class.filter(|_| !self.fresh && shard == Shard::WHOLE), history))
    }

    fn sandbox(&self, course: &dyn Course, out: &Path) -> Result<Option<Sandbox>> {
        if self.no_sandbox {
            return Ok(None);
        }
        match Sandbox::find() {
            Ok(sandbox) => {
                let given =
                    self.paths.iter().chain(&self.roster).chain(&self.marks).map(PathBuf::as_path);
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

    /// Adds what becomes of each entry to `class`.
    fn grade_all(&self, grader: &Grader, entries: &[&Entry], class: &mut Class) -> Result<()> {
        let (jobs, progress) = (self.jobs.count(), terminal::progress(entries.len()));
        let grades = parallel::map(entries, jobs, |entry, _| {
            let name = &entry.name;
            let grader::Grade { origin, provenance, result } =
                grader.grade(entry, (jobs / entries.len()).max(1))?;
            let line = match &result {
                Ok((report, is_reused)) => {
                    let reused = if *is_reused { "(unchanged) " } else { "" };
                    format!("{:>5.1}%  {name}  {reused}{}", report.score, table::note(report))
                }
                Err(reason) => format!("     ?  {name}  NOT GRADED: {reason}"),
            };
            progress.suspend(|| say!("{}", line.trim_end()));
            progress.inc(1);
            Ok((origin, provenance, result.map(|(_, is_reused)| is_reused)))
        })?;
        for (entry, (origin, provenance, is_reused)) in entries.iter().zip(grades) {
            class.enter(entry, origin, provenance, is_reused);
        }
        Ok(())
    }
}

fn announce_options(before: &Options, now: &Options) {
    let (before, now) = (before.flags().join(" "), now.flags().join(" "));
    match before == now {
        true => note!("Grading as this folder was last graded: {now}"),
        false => note!("This folder was last graded with {before}. From now on it is: {now}"),
    }
}

pub fn exit_after(result: ClassResult) -> Exit {
    match result {
        ClassResult::AllPassed => Exit::Passed,
        ClassResult::SomeFailed => Exit::Failed,
        ClassResult::SomeUngraded => Exit::Broken,
    }
}
