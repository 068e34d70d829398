//! Who is in a class: the people of each submission, the rest of the roster, and their lines of the marks table.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;

use crate::entry::{Origin, Person, Sent};
use crate::marks::Marks;
use crate::matching::{Match, Matcher, spellings};
use crate::platform::Platform;
use crate::record::Class;
use crate::roster::Roster;
use crate::row::Row;
use crate::sheet::plain;

/// A row for each person of each submission, and then one for each student who sent nothing.
pub fn list(class: &Class) -> Result<Vec<Row>> {
    let matcher = class.class_list.as_ref().map(|roster| (roster, Matcher::new(roster)));
    let (mut rows, unknown) = (Vec::new(), Origin::default());
    for name in &class.roster {
        let origin = class.origins.get(name).unwrap_or(&unknown);
        rows.extend(rows_of_submission(name, origin, matcher.as_ref()));
    }
    if let Some(roster) = &class.class_list {
        let senders: BTreeSet<_> = rows.iter().filter_map(|row| row.student).collect();
        let others = (0..roster.students.len()).filter(|index| !senders.contains(index));
        rows.extend(others.map(|index| on_roster(roster, index, Row::default())));
    }
    if let Some(marks) = &class.marks {
        add_lines(&mut rows, marks)?;
    }
    rows.retain(|row| !row.folder.is_empty() || !(row.is_test_student || row.label().is_empty()));
    let is_dropped = |row: &Row| class.dropped.contains(&row.folder);
    let mut kept: Vec<_> = rows.iter().filter(|row| !is_dropped(row)).cloned().collect();
    for row in rows.into_iter().filter(|row| is_dropped(row) && !row.is_test_student) {
        if row.student.is_some() && kept.iter().all(|other| other.student != row.student) {
            let notes = vec![format!("{} was dropped", row.folder)];
            kept.push(Row {
                folder: String::new(),
                sent: Sent::default(),
                was_dropped: true,
                notes,
                ..row
            });
        }
    }
    Ok(kept)
}

fn rows_of_submission(
    name: &str,
    origin: &Origin,
    matcher: Option<&(&Roster, Matcher)>,
) -> Vec<Row> {
    // Earlier releases did not record that Gradescope's times are in UTC.
    let offset = origin.offset.or((origin.platform == Some(Platform::Gradescope)).then_some(0));
    let sent =
        Sent { time: origin.time.clone(), offset, is_late: origin.is_late, ..Sent::default() };
    let by_file_name = [Person { name: name.into(), id: name.into(), ..Person::default() }];
    let mut rows = Vec::new();
    for person in if origin.people.is_empty() { &by_file_name[..] } else { &origin.people } {
        let mut row = Row {
            name: person.name.clone(),
            id: if origin.people.is_empty() { String::new() } else { person.id.clone() },
            other_ids: vec![person.email.clone()],
            is_test_student: origin.platform == Some(Platform::Canvas) && is_test(&person.name),
            folder: name.into(),
            upload: origin.upload.clone(),
            sent: sent.clone(),
            ..Row::default()
        };
        match matcher.map(|(roster, matcher)| (roster, matcher.find(person, origin))) {
            Some((roster, Match::Sure(found))) => {
                rows.extend(found.into_iter().map(|index| on_roster(roster, index, row.clone())));
            }
            Some((roster, Match::ByName(index))) => {
                row.flag("matched to the roster by name only");
                rows.push(on_roster(roster, index, row));
            }
            Some((roster, Match::Nobody)) => {
                row.flag(match roster.students.iter().all(|student| student.name.is_empty()) {
                    true if origin.platform == Some(Platform::Brightspace) => {
                        "not on the roster; export that with the students' names"
                    }
                    _ => "not on the roster",
                });
                rows.push(row);
            }
            None => rows.push(row),
        }
    }
    if let Some(first) = &origin.first_sent {
        for row in &mut rows {
            let extension = row.sent.extension.take().or(first.extension.clone());
            row.sent = Sent { extension, ..first.clone() };
        }
    }
    rows
}

/// Adds what the roster knows.
fn on_roster(roster: &Roster, index: usize, mut row: Row) -> Row {
    let student = &roster.students[index];
    let id = student.ids.first().cloned().unwrap_or_default();
    // The download's id may have zeros that a spreadsheet took from the roster's.
    if row.id.trim_start_matches('0') != id {
        row.id = id;
    }
    if !student.name.is_empty() {
        row.name = student.name.clone();
    }
    row.other_ids.extend(student.ids.iter().cloned());
    row.is_test_student = roster.platform == Some(Platform::Canvas) && is_test(&student.name);
    if !row.folder.is_empty() {
        row.sent.time = row.sent.time.or(student.time.clone());
        row.sent.is_late = row.sent.is_late.or(student.is_late);
        (row.sent.seconds_late, row.sent.is_draft) = (student.seconds_late, student.is_draft);
        (row.sent.has_extension, row.sent.extension) =
            (student.has_extension, student.extension.clone());
    }
    Row { student: Some(index), ..row }
}

fn is_test(name: &str) -> bool {
    matches!(&*plain(name), "studenttest" | "teststudent")
}

fn add_lines(rows: &mut [Row], marks: &Marks) -> Result<()> {
    let index = Index::of(rows);
    for line in &marks.lines {
        let key = if line.id.is_empty() { &line.name } else { &line.id };
        let found = index.find(key);
        let Some(first) = found.first().map(|&place| &rows[place]) else {
            let fix = match rows.iter().any(|row| row.student.is_some()) {
                true => "correct it, or remove the row",
                false => "correct it, or give `--roster`, which has those who sent nothing",
            };
            return Err(marks.error(line, format!("`{key}` matches nobody; {fix}")));
        };
        let namesakes: Vec<_> = index.find(&line.name).iter().map(|&place| &rows[place]).collect();
        let problem = if found.iter().any(|&place| !rows[place].is_same_student(first)) {
            format!("`{key}` matches several students; use an id from the gradebook")
        } else if first.line.number > 0 {
            format!("{} is on line {} too; keep one", first.label(), first.line.number)
        } else if !namesakes.is_empty() && !namesakes.iter().any(|row| row.is_same_student(first)) {
            format!("`{key}` is the id of {}, and not of {}; correct one", first.name, line.name)
        } else {
            let student = first.clone();
            let own = rows.iter_mut().filter(|row| row.is_same_student(&student));
            own.for_each(|row| row.line = line.clone());
            continue;
        };
        return Err(marks.error(line, problem));
    }
    Ok(())
}

/// Looks rows up by whatever staff may call a student, the surest kind of name first.
pub struct Index([HashMap<String, Vec<usize>>; 5]);

impl Index {
    pub fn of(rows: &[Row]) -> Self {
        let mut index = Self(Default::default());
        for (place, row) in rows.iter().enumerate() {
            let ids = || row.other_ids.iter().chain([&row.id]).map(|id| id.to_lowercase());
            let kinds = [
                vec![row.id.to_lowercase()],
                ids().collect(),
                vec![row.folder.to_lowercase()],
                ids().map(|id| loosely(&id).to_owned()).collect(),
                spellings(&row.name),
            ];
            for (map, keys) in index.0.iter_mut().zip(kinds) {
                for key in keys.into_iter().filter(|key| !key.is_empty()).collect::<BTreeSet<_>>() {
                    map.entry(key).or_default().push(place);
                }
            }
        }
        index
    }

    /// The places of the rows that match.
    pub fn find(&self, key: &str) -> &[usize] {
        let lower = key.trim().trim_start_matches(['#', '\'']).to_lowercase();
        let keys = [&*lower, &lower, &lower, loosely(&lower), &plain(key)].map(String::from);
        self.0.iter().zip(keys).find_map(|(map, key)| map.get(&key)).map_or(&[], |found| found)
    }
}

/// Without the zeros that a spreadsheet drops, or the domain of an address.
fn loosely(id: &str) -> &str {
    id.split('@').next().unwrap_or(id).trim_start_matches('0')
}
