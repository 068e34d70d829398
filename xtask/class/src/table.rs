//! A class as a table, with a row for each student. Every summary is made from it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use regex::regex;

use judge::failure::{Cause, Failure};
use judge::rubric::section_names;
use report::{Report, Status};
use terminal::text;

use crate::lateness::Calendar;
use crate::policy::Policy;
use crate::record::Class;
use crate::row::{Row, Scores};
use crate::teams;

#[derive(Default)]
pub struct Table {
    pub sections: Vec<String>,
    pub tests: Vec<TestTally>,
    pub rows: Vec<Row>,
    /// Whether more is known of the students than their files' names.
    pub has_people: bool,
}

/// Over submissions, so that a team counts once.
#[derive(Default)]
pub struct TestTally {
    pub name: String,
    pub passed: usize,
    pub graded: usize,
    /// How often each message was given, for kernels that were built.
    pub failures: BTreeMap<String, usize>,
}

impl TestTally {
    pub fn percent(&self) -> f64 {
        100.0 * self.passed as f64 / self.graded.max(1) as f64
    }
}

impl Table {
    /// Reads one report at a time from `folder`.
    pub fn read(class: &Class, folder: &Path) -> Result<Self> {
        let in_shard: BTreeSet<_> = class.shard.of(&class.roster).collect();
        let mut rows = teams::rows(class)?;
        rows.retain(|row| class.shard.count == 1 || in_shard.contains(&row.folder));
        let has_people = class.class_list.is_some()
            || class.marks.is_some()
            || class.policy != Policy::default()
            || class.origins.values().any(|origin| !origin.people.is_empty());
        let mut table = Self { has_people, ..Self::default() };

        let mut submissions = BTreeMap::<_, Vec<_>>::new();
        rows.iter_mut()
            .for_each(|row| submissions.entry(row.folder.clone()).or_default().push(row));
        for row in submissions.remove("").into_iter().flatten() {
            row.notes.push("no submission".into());
        }
        let mut submissions: Vec<_> = submissions.into_iter().collect();
        // The current tests' columns come first.
        submissions.sort_by_key(|(name, _)| class.outdated.contains_key(name));
        let mut alike = HashMap::<_, Vec<_>>::new();
        for (name, mut senders) in submissions {
            let (mut found, origin) = (Row::default(), class.origins.get(&name));
            if let Some(reason) = class.ungraded.get(&name) {
                found.flag(format!("NOT GRADED: {reason}"));
            } else {
                let report = Report::load(&folder.join(&name))?;
                let is_real = senders.iter().any(|row| !row.is_test_student);
                found.scores = Some(Arc::new(table.count(&report, is_real)));
                add_notes(&mut found, &report, class, &name);
                let likeness = report.submission.and_then(|submission| submission.likeness);
                alike.entry(likeness).or_default().push(name);
            }
            for origin in origin.iter() {
                found.notes.extend(origin.notes.iter().cloned());
                origin.doubts.iter().for_each(|doubt| found.flag(doubt));
            }
            for row in &mut senders {
                row.notes = [&found.notes[..], &row.notes].concat();
                row.needs_a_look |= found.needs_a_look;
                row.scores = found.scores.clone();
            }
        }
        alike.remove(&None);
        alike
            .values()
            .filter(|twins| twins.len() > 1)
            .for_each(|twins| flag_twins(&mut rows, twins, class));

        let calendar = Calendar::of(class)?;
        for row in &mut rows {
            if !row.folder.is_empty() {
                row.lateness = calendar.lateness(&row.folder, &row.sent, &row.line)?;
                note_lateness(row, &class.policy);
            }
            row.settle(&class.policy);
        }
        Ok(Self { rows, ..table })
    }

    pub fn all_passed(&self) -> bool {
        self.tests.iter().all(|test| test.passed == test.graded)
    }

    /// Only a real student's report goes into the tallies.
    fn count(&mut self, report: &Report, is_real: bool) -> Scores {
        let fingerprint = report.submission.as_ref().map(|found| found.fingerprint.clone());
        let mut scores = Scores {
            score: report.score,
            max_score: report.max_score,
            sections: Vec::new(),
            points: Vec::new(),
            fingerprint: fingerprint.unwrap_or_default(),
        };
        let rubrics: Vec<_> = report.sections.iter().map(|section| &*section.rubric).collect();
        for (section, name) in report.sections.iter().zip(section_names(&rubrics)) {
            let index = self
                .sections
                .iter()
                .position(|known| *known == name)
                .unwrap_or(self.sections.len());
            self.sections.resize(self.sections.len().max(index + 1), name);
            scores.sections.resize(self.sections.len(), None);
            scores.sections[index] = Some(section.score);
        }
        for test in &report.tests {
            let index = self
                .tests
                .iter()
                .position(|known| known.name == test.name)
                .unwrap_or(self.tests.len());
            self.tests.resize_with(self.tests.len().max(index + 1), || TestTally {
                name: test.name.clone(),
                ..TestTally::default()
            });
            scores.points.resize(self.tests.len(), None);
            scores.points[index] = Some(test.points);
            if !is_real {
                continue;
            }
            let tally = &mut self.tests[index];
            tally.graded += 1;
            tally.passed += usize::from(test.status == Status::Pass);
            if let Some(failure) = test.failure.as_ref().filter(|_| report.build_error.is_none()) {
                *tally.failures.entry(gist(failure)).or_default() += 1;
            }
        }
        scores
    }
}

fn add_notes(row: &mut Row, report: &Report, class: &Class, name: &str) {
    row.notes.extend(Some(note(report)).filter(|note| !note.is_empty()));
    row.needs_a_look = report.build_error.is_some()
        || report.score == 0.0
        || report.submission.as_ref().is_some_and(|found| found.needs_a_look);
    // A report's own record is right even if the run that wrote it was cut short.
    let (own, current) = (report.conditions.as_ref(), class.conditions.as_ref());
    if own.map_or(class.outdated.contains_key(name), |own| own.course_digest() != class.course) {
        row.flag("graded with earlier tests or settings");
    } else if own.zip(current).is_some_and(|(own, current)| {
        (&own.grader, &own.tools) != (&current.grader, &current.tools)
    }) {
        row.notes.push("graded by another build of the grader or its tools".into());
    }
}

/// `twins` are submissions with the same kernel.
fn flag_twins(rows: &mut [Row], twins: &[String], class: &Class) {
    // Older Moodles give each member of a group a copy.
    let group_of = |row: &Row| {
        let student = &class.class_list.as_ref()?.students[row.student?];
        Some(student.group.clone()).filter(|group| !group.is_empty())
    };
    let is_twin: BTreeSet<_> = twins.iter().collect();
    let mut own: Vec<_> = rows.iter_mut().filter(|row| is_twin.contains(&row.folder)).collect();
    let groups: BTreeMap<_, _> =
        own.iter().map(|row| (row.folder.clone(), group_of(row))).collect();
    for row in &mut own {
        let group = &groups[&row.folder];
        let others = groups
            .iter()
            .filter(|(name, others)| **name != row.folder && (group.is_none() || group != *others));
        let others: Vec<_> = others.map(|(name, _)| name.as_str()).take(100).collect();
        if !others.is_empty() {
            row.flag(text::shorten(&format!("same kernel as {}", others.join(", ")), 120));
        }
    }
}

fn note_lateness(row: &mut Row, policy: &Policy) {
    if row.sent.is_draft {
        row.flag("a draft that was never submitted");
    }
    match (row.lateness.is_late, row.sent.is_late) {
        (Some(true), Some(false)) => {
            row.flag(row.lateness.in_words() + ", though the platform has it as on time")
        }
        (Some(true), _) => row.flag(row.lateness.in_words()),
        (None, _) if policy.lateness_costs() && row.lateness.penalty.is_some() => {
            row.flag("taken as on time, since it does not say when it was sent")
        }
        _ => {}
    }
}

/// A failure in words that other kernels with the same mistake would share.
fn gist(failure: &Failure) -> String {
    let first_missing = failure.details.lines().find_map(|line| line.strip_prefix("- ("));
    let words = first_missing
        .map_or(failure.message.clone(), |line| format!("The output lacks \"({line}\""));
    let words = regex!(r" at \S+:[0-9]+|^At .*? [0-9]+, (.*) is .*").replace(&words, "$1");
    let is_number = failure.cause == Cause::OutOfTolerance;
    text::shorten(
        &if is_number { format!("Out of tolerance: {words}") } else { words.into_owned() },
        160,
    )
}

/// What staff should know about a grade, in a line.
pub fn note(report: &Report) -> String {
    let is_error = regex!(r"^error|: (fatal )?error: |undefined reference|\*\*\* ");
    let error = report.build_error.as_deref().map(|error| {
        let first = error.lines().find(|line| is_error.is_match(line)).or(error.lines().next());
        format!("not built: {}", text::shorten(first.unwrap_or_default(), 160))
    });
    let assumed = report
        .submission
        .iter()
        .flat_map(|submission| &submission.notes)
        .map(|note| text::shorten(note, 160));
    let ignored = report.submission.as_ref().map_or(0, |submission| submission.ignored_files.len());
    let ignored = (ignored > 0).then(|| format!("changed files ignored: {ignored}"));
    error.into_iter().chain(assumed).chain(ignored).collect::<Vec<_>>().join("; ")
}
