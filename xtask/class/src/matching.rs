//! Finds the people of a submission on the roster.

use crate::entry::{Origin, Person};
use crate::platform::Platform;
use crate::roster::{Roster, Student};
use crate::sheet::plain;

pub enum Match {
    /// Indexes into the roster. A group's name gives several.
    Sure(Vec<usize>),
    ByName(usize),
    Nobody,
}

pub fn find(roster: &Roster, person: &Person, origin: &Origin) -> Match {
    let all = |test: &dyn Fn(&Student) -> bool| -> Vec<usize> {
        (0..roster.students.len()).filter(|&index| test(&roster.students[index])).collect()
    };
    let only = |test: &dyn Fn(&Student) -> bool| Some(all(test)).filter(|found| found.len() == 1);
    let name = plain(&person.name);

    // First, since a group's number may be some student's too.
    let group = all(&|student| !name.is_empty() && plain(&student.group) == name);
    if !group.is_empty() {
        return Match::Sure(group);
    }
    // These two platforms' numbers mean nothing to any other, and may collide with real ids.
    let has_own_numbers = matches!(origin.platform, Some(Platform::Canvas | Platform::Moodle));
    let is_same_platform = origin.platform.is_some() && origin.platform == roster.platform;
    let columns = match (has_own_numbers, is_same_platform || roster.platform.is_none()) {
        (true, false) => 0,
        (true, true) if is_same_platform => 1,
        _ => usize::MAX,
    };
    let has = |student: &Student, key: &str, same: fn(&str, &str) -> bool| {
        !key.is_empty() && student.ids.iter().take(columns).any(|id| same(id, key))
    };
    let tests: [fn(&str, &str) -> bool; 3] = [
        |id, key| id.eq_ignore_ascii_case(key),
        // A spreadsheet may have dropped an id's zeros.
        |id, key| !id.is_empty() && id.trim_start_matches('0') == key.trim_start_matches('0'),
        |id, key| id.split_once('@').is_some_and(|(user, _)| user.eq_ignore_ascii_case(key)),
    ];
    let by_id = tests.into_iter().find_map(|same| {
        [&person.id, &person.email]
            .into_iter()
            .find_map(|key| only(&|student| has(student, key, same)))
    });
    if let Some(found) = by_id {
        let is_another = origin.platform == Some(Platform::Moodle)
            && is_same_platform
            && !roster.students[found[0]].group.is_empty()
            && !name.contains(&plain(&roster.students[found[0]].name));
        return if is_another { Match::Nobody } else { Match::Sure(found) };
    }

    // The same name under another of the platform's ids is another person.
    let may_go_by_name = !name.is_empty() && (!is_same_platform || person.id.is_empty());
    let has_name = |student: &Student| {
        let mut words: Vec<_> = student.name.split([' ', ',']).map(plain).collect();
        (0..words.len()).any(|_| {
            words.rotate_left(1);
            words.concat() == name
        })
    };
    only(&has_name)
        .filter(|_| may_go_by_name)
        .map_or(Match::Nobody, |found| Match::ByName(found[0]))
}
