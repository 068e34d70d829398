//! A class as a table, with a row for each student. Every summary is made from it.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::Result;
use regex::regex;

use judge::failure::{Cause, Failure};
use judge::rubric::section_names;
use report::{Report, Status};
use terminal::text;

use crate::entry::{Origin, Person};
use crate::matching::{self, Match};
use crate::record::Class;
use crate::roster::Roster;

#[derive(Default)]
pub struct Table {
    pub sections: Vec<String>,
    pub tests: Vec<TestTally>,
    pub rows: Vec<Row>,
    /// Whether more is known of the students than their files' names.
    pub has_people: bool,
}

/// Over submissions, so that a group counts once.
#[derive(Default)]
pub struct TestTally {
    pub name: String,
    pub passed: usize,
    pub graded: usize,
    /// How often each message was given, for kernels that were built.
    pub failures: BTreeMap<String, usize>,
}

#[derive(Clone, Default)]
pub struct Row {
    pub name: String,
    pub id: String,
    pub is_late: Option<bool>,
    pub time: String,
    /// Where the reports are. Empty for a student who sent nothing.
    pub folder: String,
    /// The place on the roster.
    pub student: Option<usize>,
    pub marks: Option<Rc<Marks>>,
    pub notes: Vec<String>,
    pub needs_a_look: bool,
}

pub struct Marks {
    pub score: f64,
    pub max_score: f64,
    /// By the table's columns. A report from before a change of tests may lack some.
    pub sections: Vec<Option<f64>>,
    pub points: Vec<Option<u32>>,
}

impl TestTally {
    pub fn percent(&self) -> f64 {
        100.0 * self.passed as f64 / self.graded as f64
    }
}

impl Row {
    pub fn lateness(&self) -> &str {
        self.is_late.map_or("", |is_late| if is_late { "yes" } else { "no" })
    }

    fn flag(&mut self, note: String) {
        self.notes.push(note);
        self.needs_a_look = true;
    }
}

impl Table {
    /// Reads one report at a time from `folder`.
    pub fn read(class: &Class, folder: &Path) -> Result<Self> {
        let mut table = Self { has_people: class.class_list.is_some(), ..Self::default() };
        let mut names: Vec<_> = class.shard.of(&class.roster).collect();
        // The current tests' columns come first.
        names.sort_by_key(|name| class.outdated.contains_key(*name));
        let (mut submissions, mut alike) = (BTreeMap::new(), HashMap::<_, Vec<_>>::new());
        for name in names {
            let mut row = Row { folder: name.clone(), ..Row::default() };
            if let Some(reason) = class.ungraded.get(name) {
                row.flag(format!("NOT GRADED: {reason}"));
            } else {
                let report = Report::load(&folder.join(name))?;
                let submission = report.submission.as_ref();
                row.notes.extend(Some(note(&report)).filter(|note| !note.is_empty()));
                row.needs_a_look = report.build_error.is_some()
                    || report.score == 0.0
                    || submission.is_some_and(|found| found.needs_a_look);
                if let Some(likeness) =
                    submission.and_then(|submission| submission.likeness.clone())
                {
                    alike.entry(likeness).or_default().push(name);
                }
                row.marks = Some(Rc::new(table.count(&report)));
                // A report's own record is right even if the run that wrote it was cut short.
                let (own, current) = (report.conditions.as_ref(), class.conditions.as_ref());
                if own.map_or(class.outdated.contains_key(name), |own| {
                    own.course_digest() != class.course
                }) {
                    row.flag("graded with earlier tests or settings".into());
                } else if own.zip(current).is_some_and(|(own, current)| {
                    (&own.grader, &own.tools) != (&current.grader, &current.tools)
                }) {
                    row.notes.push("graded by another build of the grader or its tools".into());
                }
            }
            submissions.insert(name, row);
        }
        for twins in alike.values() {
            for (name, row) in submissions.iter_mut().filter(|(name, _)| twins.contains(name)) {
                let is_another =
                    |other: &&&String| *other != name && !are_one_group(class, name, other);
                let others: Vec<_> =
                    twins.iter().filter(is_another).map(|other| other.as_str()).collect();
                if !others.is_empty() {
                    row.flag(text::shorten(&format!("same kernel as {}", others.join(", ")), 120));
                }
            }
        }
        for (name, row) in submissions {
            table.add_people(class, class.origins.get(name).unwrap_or(&Origin::default()), row);
        }
        table.finish_roster(class);
        Ok(table)
    }

    pub fn all_passed(&self) -> bool {
        self.tests.iter().all(|test| test.passed == test.graded)
    }

    fn count(&mut self, report: &Report) -> Marks {
        let mut marks = Marks {
            score: report.score,
            max_score: report.max_score,
            sections: Vec::new(),
            points: Vec::new(),
        };
        let rubrics: Vec<_> = report.sections.iter().map(|section| &*section.rubric).collect();
        for (section, name) in report.sections.iter().zip(section_names(&rubrics)) {
            let index = self
                .sections
                .iter()
                .position(|known| *known == name)
                .unwrap_or(self.sections.len());
            self.sections.resize(self.sections.len().max(index + 1), name);
            marks.sections.resize(self.sections.len(), None);
            marks.sections[index] = Some(section.score);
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
            marks.points.resize(self.tests.len(), None);
            marks.points[index] = Some(test.points);
            let tally = &mut self.tests[index];
            tally.graded += 1;
            tally.passed += usize::from(test.status == Status::Pass);
            if let Some(failure) = test.failure.as_ref().filter(|_| report.build_error.is_none()) {
                *tally.failures.entry(gist(failure)).or_default() += 1;
            }
        }
        marks
    }

    /// Adds a row for each of a submission's people.
    fn add_people(&mut self, class: &Class, origin: &Origin, mut row: Row) {
        self.has_people |= !origin.people.is_empty();
        row.notes.extend(origin.notes.iter().cloned());
        row.time = origin.time.clone().unwrap_or_default();
        row.is_late = origin
            .time
            .as_ref()
            .zip(class.deadline_of(&row.folder))
            .map(|(time, due)| time > due)
            .or(origin.is_late);
        let unknown =
            [Person { name: row.folder.clone(), id: row.folder.clone(), ..Person::default() }];
        for person in if origin.people.is_empty() { &unknown[..] } else { &origin.people } {
            let id = if origin.people.is_empty() { "" } else { &person.id };
            let mut row = Row { name: person.name.clone(), id: id.into(), ..row.clone() };
            let Some(roster) = &class.class_list else {
                self.rows.push(row);
                continue;
            };
            let found = match matching::find(roster, person, origin) {
                Match::Sure(found) => found,
                Match::ByName(index) => {
                    row.flag("matched to the roster by name only".into());
                    vec![index]
                }
                Match::Nobody => {
                    row.flag("not on the roster".into());
                    self.rows.push(row);
                    continue;
                }
            };
            for index in found {
                let listed = Row::of_student(roster, index);
                // The download's id may have zeros that a spreadsheet took from the roster's.
                let id = if row.id.trim_start_matches('0') == listed.id {
                    row.id.clone()
                } else {
                    listed.id
                };
                let name = if listed.name.is_empty() { row.name.clone() } else { listed.name };
                self.rows.push(Row {
                    name,
                    id,
                    student: Some(index),
                    is_late: row.is_late.or(roster.students[index].is_late),
                    ..row.clone()
                });
            }
        }
    }

    /// Adds those who sent nothing, and marks those who sent two things.
    fn finish_roster(&mut self, class: &Class) {
        let Some(roster) = &class.class_list else { return };
        for index in 0..roster.students.len() {
            let mut own: Vec<_> =
                self.rows.iter_mut().filter(|row| row.student == Some(index)).collect();
            if own.len() > 1 {
                own.iter_mut().for_each(|row| {
                    row.flag("has several submissions, so none is in the import".into())
                });
            } else if own.is_empty() && class.shard.count == 1 {
                self.rows.push(Row {
                    notes: vec!["no submission".into()],
                    ..Row::of_student(roster, index)
                });
            }
        }
    }
}

impl Row {
    fn of_student(roster: &Roster, index: usize) -> Self {
        let student = &roster.students[index];
        let id = student.ids.first().cloned().unwrap_or_default();
        Self { name: student.name.clone(), id, student: Some(index), ..Self::default() }
    }
}

/// Older Moodles give each member of a group a copy, as `GROUP-NAME`.
fn are_one_group(class: &Class, one: &str, other: &str) -> bool {
    let group_of = |name: &str| {
        let (roster, origin) = (class.class_list.as_ref()?, class.origins.get(name)?);
        let Match::Sure(found) = matching::find(roster, origin.people.first()?, origin) else {
            return None;
        };
        Some(&roster.students[found[0]].group).filter(|group| !group.is_empty())
    };
    group_of(one).is_some_and(|group| Some(group) == group_of(other))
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
