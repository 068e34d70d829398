//! Finds the people of a submission on the roster.

use std::collections::HashMap;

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

pub struct Matcher<'a> {
    roster: &'a Roster,
    names: HashMap<String, Vec<usize>>,
    groups: HashMap<String, Vec<usize>>,
}

/// A name's letters, starting from each of its words, so that "Lee, Min" meets "Min Lee".
pub fn spellings(name: &str) -> Vec<String> {
    let mut words: Vec<_> = name.split([' ', ',']).map(plain).collect();
    words.retain(|word| !word.is_empty());
    let from = |first: usize| words[first..].concat() + &words[..first].concat();
    let mut spellings: Vec<_> = (0..words.len()).map(from).collect();
    spellings.sort();
    spellings.dedup();
    spellings
}

impl<'a> Matcher<'a> {
    pub fn new(roster: &'a Roster) -> Self {
        let mut matcher = Self { roster, names: HashMap::new(), groups: HashMap::new() };
        for (index, student) in roster.students.iter().enumerate() {
            for spelling in spellings(&student.name) {
                matcher.names.entry(spelling).or_default().push(index);
            }
            matcher.groups.entry(plain(&student.group)).or_default().push(index);
        }
        matcher.groups.remove("");
        matcher
    }

    pub fn find(&self, person: &Person, origin: &Origin) -> Match {
        let (roster, name) = (self.roster, plain(&person.name));
        // First, since a group's number may be some student's too.
        if let Some(group) = self.groups.get(&name) {
            return Match::Sure(group.clone());
        }
        if origin.platform == Some(Platform::Brightspace) {
            return self.find_from_brightspace(person);
        }
        // These two platforms' numbers mean nothing to any other, and may collide with real ids.
        let has_own_numbers = matches!(origin.platform, Some(Platform::Canvas | Platform::Moodle));
        let is_same_platform = origin.platform.is_some() && origin.platform == roster.platform;
        let columns = match (has_own_numbers, is_same_platform || roster.platform.is_none()) {
            (true, false) => 0,
            (true, true) if is_same_platform => 1,
            _ => usize::MAX,
        };
        if let Some(index) = self.by_id(&[&person.id, &person.email], columns) {
            let student = &roster.students[index];
            let is_another = origin.platform == Some(Platform::Moodle)
                && is_same_platform
                && !student.group.is_empty()
                && !name.contains(&plain(&student.name));
            return if is_another { Match::Nobody } else { Match::Sure(vec![index]) };
        }
        // The same name under another of the platform's ids is another person.
        let may_go_by_name = !is_same_platform || person.id.is_empty();
        self.by_name(&name).filter(|_| may_go_by_name).map_or(Match::Nobody, Match::ByName)
    }

    /// Its downloads have a number that its gradebook lacks. Some sites put an id beside the name.
    fn find_from_brightspace(&self, person: &Person) -> Match {
        let name = plain(&person.name);
        let is_named = |index: &usize| {
            let own = &self.roster.students[*index].name;
            own.is_empty() || spellings(own).iter().any(|spelling| name.contains(spelling))
        };
        let words = person.name.split([' ', '_']).filter(|word| word.contains(char::is_numeric));
        let by_word = || words.filter_map(|word| self.by_id(&[word], usize::MAX)).find(is_named);
        if let Some(index) = self.by_name(&name).or_else(by_word) {
            return Match::Sure(vec![index]);
        }
        let first_word = person.name.split(' ').next().unwrap_or_default();
        let by_user_name = || self.only(|student| student.ids.iter().any(|id| plain(id) == name));
        let guess = self.by_id(&[&person.id, first_word], usize::MAX).or_else(by_user_name);
        guess.filter(is_named).map_or(Match::Nobody, Match::ByName)
    }

    /// Looks in the first `columns` of each student's ids.
    fn by_id(&self, keys: &[&str], columns: usize) -> Option<usize> {
        let tests: [fn(&str, &str) -> bool; 3] = [
            |id, key| id.eq_ignore_ascii_case(key),
            // A spreadsheet may have dropped an id's zeros.
            |id, key| !id.is_empty() && id.trim_start_matches('0') == key.trim_start_matches('0'),
            |id, key| id.split_once('@').is_some_and(|(user, _)| user.eq_ignore_ascii_case(key)),
        ];
        tests.into_iter().find_map(|same| {
            keys.iter().filter(|key| !key.is_empty()).find_map(|key| {
                self.only(|student| student.ids.iter().take(columns).any(|id| same(id, key)))
            })
        })
    }

    fn by_name(&self, name: &str) -> Option<usize> {
        self.names.get(name).filter(|found| found.len() == 1).map(|found| found[0])
    }

    fn only(&self, test: impl Fn(&Student) -> bool) -> Option<usize> {
        let students = &self.roster.students;
        let mut found = (0..students.len()).filter(|&index| test(&students[index]));
        found.next().filter(|_| found.next().is_none())
    }
}
