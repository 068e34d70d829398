//! Finds the row that a regrade is for.

use crate::entry::{Entry, Origin, Person};
use crate::matching::{self, Match};
use crate::record::Class;
use crate::roster::Roster;

/// A file or folder that is named after a row, or after its student's id, takes that row. Who sent the
/// work, and when, stay as the platform had them.
pub fn take_rows(entries: &mut [Entry], earlier: &Class, roster: Option<&Roster>) {
    let mut free: Vec<_> = earlier.origins.iter().collect();
    free.retain(|(name, _)| entries.iter().all(|entry| entry.name != **name));
    for entry in entries.iter_mut().filter(|entry| entry.origin.people.is_empty()) {
        let is_of_same_student = |(name, origin): &(&String, &Origin)| match roster {
            Some(roster) => student_of(roster, &entry.name, &entry.origin)
                .is_some_and(|student| student_of(roster, name, origin) == Some(student)),
            None => matches!(&origin.people[..], [only] if only.id == entry.name),
        };
        let row = earlier.origins.get_key_value(&entry.name).or_else(|| {
            let rows: Vec<_> = free.extract_if(.., |row| is_of_same_student(row)).collect();
            rows.first().copied().filter(|_| rows.len() == 1)
        });
        if let Some((name, origin)) = row {
            let path = entry.origin.path.take();
            (entry.name, entry.origin) =
                (name.clone(), Origin { path, notes: Vec::new(), ..origin.clone() });
        }
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
}

/// The place on the roster of the one student whose a submission surely is.
fn student_of(roster: &Roster, name: &str, origin: &Origin) -> Option<usize> {
    let by_file_name = Person { id: name.into(), ..Person::default() };
    let person = origin.people.first().unwrap_or(&by_file_name);
    match matching::find(roster, person, origin) {
        Match::Sure(found) if found.len() == 1 && origin.people.len() < 2 => Some(found[0]),
        _ => None,
    }
}
