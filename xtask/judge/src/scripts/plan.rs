//! A test that is a script: the boots that it takes, and the verdict on their logs.

use anyhow::{Result, anyhow};
use regex::regex;

use super::code::INTERPRETER;
use super::compile::{self, Options};
use super::measure::Bound;
use super::model::{self, Rules};
use super::reports::{self, Finding, Reports};
use super::script::{Problem, Script, Step};
use super::{executable, generate, written};
use crate::failure::{Cause, Failure};
use crate::first_steps::NO_PROGRAM_RAN;
use crate::transcript::{LogStyle, Transcript};

const NEXT_BOOT: &str = "=== The next boot ===\n";

/// The assignment that a test is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Userprog,
    Vm,
    Filesys,
}

#[derive(Clone, Debug)]
pub struct ScriptTest {
    pub part: Part,
    pub source: Source,
    /// In bytes: the zeros at `memory`, and the pattern at `data`.
    pub memory_size: u32,
    pub data_size: u32,
    pub bounds: Vec<Bound>,
    /// The file and line at which it is written.
    pub place: String,
}

#[derive(Clone, Debug)]
pub enum Source {
    Written(Script),
    Random,
    /// Every short sequence of calls.
    Short,
    /// One that was generated, or a part of it.
    Replayed(Script),
}

/// A test with its script, now that the seed is known.
pub struct Plan<'a> {
    pub(super) test: &'a ScriptTest,
    pub(super) script: Script,
    seed: Option<u64>,
}

pub struct BootPlan {
    pub command: String,
    /// The interpreter's file, unless this boot takes up the disk that the one before has left.
    pub executable: Option<Vec<u8>>,
    pub is_baseline: bool,
}

impl ScriptTest {
    pub fn plan(&self, seed: Option<u64>) -> Plan<'_> {
        let script = match &self.source {
            Source::Written(script) | Source::Replayed(script) => script.clone(),
            Source::Random => generate::random(self.rules(), seed.unwrap_or(0)),
            Source::Short => generate::short(self.rules()),
        };
        Plan { test: self, script, seed: seed.filter(|_| matches!(self.source, Source::Random)) }
    }

    /// The plan that a saved log came from.
    pub fn plan_of(&self, log: &str) -> Plan<'_> {
        let seed = regex!(r"^=== The calls come from seed ([0-9]+)").captures(log);
        self.plan(seed.and_then(|found| found[1].parse().ok()))
    }

    /// The same test, with these steps for the model to judge.
    pub fn replaying(&self, text: &str) -> Result<Self, String> {
        if !self.is_generated() {
            return Err("its steps are not generated".into());
        }
        let script: Script = text.parse()?;
        model::require_known(&script)?;
        let test = Self { source: Source::Replayed(script), ..self.clone() };
        test.plan(None).require_compiles().map_err(|(_, problem)| problem)?;
        Ok(test)
    }

    pub fn is_generated(&self) -> bool {
        !matches!(self.source, Source::Written(_))
    }

    fn rules(&self) -> Rules {
        let is = |part| self.part == part;
        Rules {
            has_directories: is(Part::Filesys),
            has_mappings: is(Part::Vm),
            memory_size: self.memory_size,
        }
    }

    fn options(&self, is_baseline: bool) -> Options {
        let Rules { has_directories, memory_size, .. } = self.rules();
        Options { memory_size, has_directories, is_for_model: self.is_generated(), is_baseline }
    }
}

impl Plan<'_> {
    pub(crate) fn require_compiles(&self) -> Result<(), Problem> {
        compile::compile(&self.script, self.test.options(false)).map(drop)
    }

    pub fn boots(&self, interpreter: &[u8]) -> Result<Vec<BootPlan>> {
        let (mut boots, test) = (Vec::new(), self.test);
        for is_baseline in self.has_baseline().then_some(true).into_iter().chain([false]) {
            let compiled = compile::compile(&self.script, test.options(is_baseline));
            let compiled = compiled.map_err(|(_, problem)| anyhow!("{}: {problem}", test.place))?;
            let file =
                executable::link(interpreter, &compiled.code, test.data_size, test.memory_size)?;
            let mut executable = Some(file);
            boots.extend(compiled.entries.iter().map(|entry| BootPlan {
                command: format!("{INTERPRETER} {entry}"),
                executable: executable.take(),
                is_baseline,
            }));
        }
        Ok(boots)
    }

    /// What the boots' logs are joined with. It goes before the one of this index.
    pub fn heading(&self, boot: usize) -> String {
        match (boot, self.seed) {
            (0, Some(seed)) => format!("=== The calls come from seed {seed} ===\n"),
            (0, None) if self.has_baseline() => {
                "=== A boot without the measured steps ===\n".into()
            }
            (0, None) => String::new(),
            _ => NEXT_BOOT.into(),
        }
    }

    /// Adds to a line of the log the step that it reports on.
    pub fn annotator(&self) -> impl Fn(&str) -> String {
        let steps = self.script.all_steps();
        move |line| {
            let index = |(id, _): (i32, i32)| (id.unsigned_abs() as usize).checked_sub(1);
            match reports::in_line(line).and_then(index).and_then(|index| steps.get(index)) {
                Some(step) => format!("{line:<24} # {}", step.words),
                None => line.into(),
            }
        }
    }

    /// Whether the boots so far have gone wrong, so that more would show nothing.
    pub fn has_failed(&self, log: &str, style: LogStyle) -> bool {
        self.check_boots(&log.split(NEXT_BOOT).collect::<Vec<_>>(), style).is_some()
    }

    /// Returns the failure, and any remarks.
    pub fn judge(&self, log: &str, style: LogStyle) -> (Option<Failure>, Vec<String>) {
        let logs: Vec<_> = log.split(NEXT_BOOT).collect();
        let count = self.script.boots().count() * (1 + usize::from(self.has_baseline()));
        let is_short =
            || Failure::new(Cause::Incomplete, format!("The log lacks some of its {count} boots."));
        if let Some(failure) =
            self.check_boots(&logs, style).or((logs.len() < count).then(is_short))
        {
            return (Some(failure), Vec::new());
        }
        let mut remarks = Vec::new();
        for bound in &self.test.bounds {
            match bound.check(logs[count / 2 - 1], logs[count - 1]) {
                Some((words, false)) => {
                    let failure = Failure::new(Cause::OutOfTolerance, words);
                    return (Some(failure.with_details(self.measured_steps())), remarks);
                }
                None if bound.is_in_every_log() => remarks.push(
                    "nothing was measured, since the kernel's closing lines lack its disks' counts.".into(),
                ),
                _ => {}
            }
        }
        (None, remarks)
    }

    /// A line for each measurement in a whole log.
    pub fn measurements(&self, log: &str) -> Vec<String> {
        let logs: Vec<_> = log.split(NEXT_BOOT).collect();
        let last_of_baseline = self.script.boots().count() - 1;
        let pair = logs.get(last_of_baseline).zip(logs.get(2 * last_of_baseline + 1));
        let measure = |bound: &Bound| pair.and_then(|(baseline, log)| bound.check(baseline, log));
        self.test.bounds.iter().filter_map(measure).map(|(words, _)| words).collect()
    }

    /// The steps that a run which has passed did not finish, as when they use a variable that was -1.
    pub fn skipped_steps(&self, log: &str) -> Vec<String> {
        let (reports, steps) = (Reports::read(log), self.script.all_steps());
        let is_skipped = |step: &&Step| {
            reports.of(step).is_none()
                && step.block.is_none()
                && !matches!(step.verb, "exit" | "reboot")
        };
        // A child's first step with no report may be the one that killed it.
        let killed =
            steps.iter().filter(|step| step.verb == "child" && reports.of(step) == Some(-1));
        let fatal: Vec<_> =
            killed.filter_map(|child| Some(child.inner().iter().find(is_skipped)?.id)).collect();
        let skipped =
            steps.iter().copied().filter(is_skipped).filter(|step| !fatal.contains(&step.id));
        skipped.map(|step| step.words.clone()).collect()
    }

    /// The step at which a log goes wrong.
    pub(super) fn finding(&self, reports: &Reports, boots: usize) -> Option<Finding<'_>> {
        let mut steps = self.script.boots().take(boots);
        match self.test.is_generated() {
            true => model::check(steps, self.test.rules(), reports),
            false => steps.find_map(|steps| written::check(steps, reports)),
        }
    }

    fn has_baseline(&self) -> bool {
        !self.test.bounds.is_empty()
    }

    fn check_boots(&self, logs: &[&str], style: LogStyle) -> Option<Failure> {
        logs.chunks(self.script.boots().count()).find_map(|logs| self.check_run(logs, style))
    }

    /// `logs` are those of one run of the script, or of its start.
    fn check_run(&self, logs: &[&str], style: LogStyle) -> Option<Failure> {
        let halts = |steps: &[Step]| {
            steps.iter().flat_map(Step::with_inner).any(|step| step.verb == "halt")
        };
        let crash = logs.iter().zip(self.script.boots()).find_map(|(log, steps)| {
            Transcript::new(log, style).body(INTERPRETER, halts(steps)).err()
        });
        let reports = Reports::read(&logs.concat());
        let Some(Finding { step, wrong }) = self.finding(&reports, logs.len()) else {
            return crash;
        };
        let has_not_started = logs.last().is_some_and(|log| {
            Reports::read(log).is_empty()
                && (!log.contains("Executing '")
                    || log.contains("\nload: ")
                    || log.contains(NO_PROGRAM_RAN))
        });
        let failure = match (wrong, crash) {
            (Some(wrong), _) => {
                Failure::new(Cause::TestFailed, format!("`{}` {wrong}", headline(step)))
            }
            (None, Some(crash)) if has_not_started => {
                let boot = (logs.len() > 1)
                    .then_some("That was in the second boot, before any of its steps.");
                return Some(crash.with_details(boot.unwrap_or_default()));
            }
            (None, None) if has_not_started && logs.len() > 1 => {
                let message = "After the reboot, the kernel could not load the program that the first boot had put on the disk.";
                return Some(Failure::new(Cause::TestFailed, message));
            }
            (None, None) if has_not_started => return Some(not_loaded(logs[0])),
            (None, Some(crash)) => without_reports(&crash),
            (None, None) => Failure::new(Cause::TestFailed, early_end(step, &reports)),
        };
        let place =
            (!self.test.is_generated()).then(|| format!("The script is at {}.", self.test.place));
        let is_before_subject = reports.is_empty() || self.is_preparation(step);
        Some(
            Failure { is_before_subject, ..failure }
                .with_details(reports.story(&self.script.steps, step))
                .with_details(place.unwrap_or_default()),
        )
    }

    /// A written script opens by making its files, with plain calls that must just succeed.
    fn is_preparation(&self, step: &Step) -> bool {
        let is_plain = |step: &&Step| {
            matches!(step.verb, "create" | "open" | "fill" | "write" | "close")
                && !step.words.contains("->")
        };
        let mut opening = self.script.steps.iter().take_while(is_plain);
        !self.test.is_generated() && opening.any(|other| other.id == step.id)
    }

    fn measured_steps(&self) -> String {
        let blocks = self.script.all_steps().into_iter().filter(|step| step.verb == "measure");
        let text = Script::new(blocks.flat_map(Step::inner).cloned().collect());
        format!("The measured steps: {text}\nThe script is at {}.", self.test.place)
    }
}

fn not_loaded(log: &str) -> Failure {
    let failure = Failure::new(Cause::TestFailed, "The kernel did not start the test's program.");
    let reason = log.lines().find(|line| line.starts_with("load: ")).unwrap_or_default();
    Failure { is_before_subject: true, ..failure }.with_details(reason)
}

/// Says where a process ended that should have gone on.
fn early_end(step: &Step, reports: &Reports) -> String {
    let words = headline(step);
    if reports.is_empty() {
        "The process printed nothing, so it ended in its first step, or before that.".into()
    } else if step.verb == "deeper" {
        format!(
            "The process ended when it used its stack after `{words}`, so its stack did not grow."
        )
    } else if step.block.is_some() && !step.is_process() {
        format!(
            "The process ended in one of the steps of `{words}`, and none of them should end it."
        )
    } else {
        format!("The process ended in `{words}`, which it should have come back from.")
    }
}

/// Without its variable and its outcomes.
fn headline(step: &Step) -> &str {
    let words = step.words.split(" -> ").next().unwrap_or_default();
    if step.target.is_some() {
        words.split_once(" = ").map_or(words, |(_, rest)| rest)
    } else {
        words
    }
}

/// The steps tell what came before a crash better than the last lines do.
fn without_reports(crash: &Failure) -> Failure {
    let details = crash.details.split("The last lines before that:").next().unwrap_or_default();
    crash.reworded(&crash.message, details)
}
