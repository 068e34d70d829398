//! Finds the row that a regrade or a drop is for.

use anyhow::{Result, bail, ensure};

use terminal::text;

use crate::entry::{Entry, Origin, Person};
use crate::matching::{Match, Matcher};
use crate::platform::{Label, Platform};
use crate::record::Class;
use crate::row::Row;
use crate::students::Index;
use crate::{names, teams};

/// A file or folder that is named after a row, or after its student's id, takes that row.
pub fn take_rows(entries: &mut [Entry], earlier: &Class) {
    let matcher = earlier.class_list.as_ref().map(Matcher::new);
    let mut free: Vec<_> = earlier.origins.iter().collect();
    free.retain(|(name, _)| entries.iter().all(|entry| entry.name != **name));
    for entry in entries.iter_mut().filter(|entry| entry.origin.people.is_empty()) {
        let is_of_same_student = |(name, origin): &(&String, &Origin)| match &matcher {
            Some(matcher) => student_of(matcher, &entry.name, &entry.origin)
                .is_some_and(|student| student_of(matcher, name, origin) == Some(student)),
            None => matches!(&origin.people[..], [only] if only.id == entry.name),
        };
        let row = earlier.origins.get_key_value(&entry.name).or_else(|| {
            let rows: Vec<_> = free.extract_if(.., |row| is_of_same_student(row)).collect();
            rows.first().copied().filter(|_| rows.len() == 1)
        });
        if let Some((name, origin)) = row {
            take_row(entry, name, origin);
        }
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
}

/// Blackboard's names do not show where the assignment's title ends, so with few of them the guess at a
/// user's name may be short. The longest name that the class knows is the right one.
pub fn correct_user_names(entries: &mut [Entry], class: &Class) {
    let titled = |origin: &Origin| {
        let label = Label::read(origin.upload.as_ref()?)?;
        (label.platform == Platform::Blackboard).then_some(label.who)
    };
    let senders =
        class.origins.values().filter(|origin| origin.platform == Some(Platform::Blackboard));
    let senders = senders.flat_map(|origin| &origin.people).map(|person| &person.id);
    let listed = class
        .class_list
        .iter()
        .flat_map(|roster| &roster.students)
        .flat_map(|student| &student.ids);
    let known: Vec<_> = senders.chain(listed).collect();
    for entry in entries {
        let Some(own) = titled(&entry.origin) else { continue };
        if class.origins.get(&entry.name).and_then(titled).as_ref() == Some(&own) {
            continue;
        }
        let ends_with =
            |id: &&&String| own.strip_suffix(id.as_str()).is_some_and(|title| title.ends_with('_'));
        let longest = known.iter().filter(ends_with).max_by_key(|id| id.len());
        if let Some(&id) = longest.filter(|id| id.len() > entry.origin.people[0].id.len()) {
            entry.origin.people =
                vec![Person { name: id.clone(), id: id.clone(), ..Person::default() }];
            entry.name = names::of(&entry.origin.people);
        }
    }
}

/// Makes `entry` the work of the student whom staff have named. It takes the time of what counted for them.
pub fn give_to(student: &str, entry: &mut Entry, class: &mut Class) -> Result<()> {
    entry.is_chosen = true;
    if class.roster.is_empty() && class.class_list.is_none() {
        entry.name = names::unused(&names::safe(student), &class.roster);
        return Ok(());
    }
    let (own, counted) = (own_row(student, class)?, teams::rows(class)?);
    let counted = counted.iter().find(|row| row.is_same_student(&own) && !row.folder.is_empty());
    let counted = counted.filter(|row| !row.is_undecided).unwrap_or(&own);
    if !own.folder.is_empty() {
        take_row(entry, &own.folder, &class.origins.get(&own.folder).cloned().unwrap_or_default());
    } else {
        // Brightspace's downloads have numbers that are not the roster's.
        let platform = class.class_list.as_ref().and_then(|roster| roster.platform);
        entry.origin.platform = platform.filter(|platform| *platform != Platform::Brightspace);
        entry.origin.people =
            vec![Person { name: own.name.clone(), id: own.id.clone(), ..Person::default() }];
        entry.name = names::unused(&names::of(&entry.origin.people), &class.roster);
    }
    if !counted.folder.is_empty() {
        entry.origin.first_sent = Some(counted.sent.clone());
        entry.corrects = Some(counted.folder.clone());
    }
    // Of a team's regrades, the last counts.
    for other in
        counted.other_folders.iter().chain([&counted.folder]).filter(|other| **other != entry.name)
    {
        class.receipts.entry(other.clone()).and_modify(|provenance| provenance.is_chosen = false);
    }
    Ok(())
}

/// A row that was dropped counts only if the student has no other. Of several, one that was chosen before does.
fn own_row(student: &str, class: &Class) -> Result<Row> {
    let mut rows = teams::members(class)?;
    let chosen: Vec<_> = rows.iter().filter(|row| class.is_chosen(&row.folder)).cloned().collect();
    rows.retain(|row| {
        class.is_chosen(&row.folder) || !chosen.iter().any(|other| other.is_same_student(row))
    });
    match named(student, &rows, "--as") {
        Ok(row) if !row.was_dropped => Ok(row),
        found => {
            let whole = Class { dropped: Default::default(), ..class.clone() };
            named(student, &teams::members(&whole)?, "--as").or(found)
        }
    }
}

/// Leaves a submission out of the gradebook, now and whenever it is in a download again.
pub fn drop(student: &str, class: &mut Class) -> Result<()> {
    let dropped = std::mem::take(&mut class.dropped);
    let mut rows = teams::members(class)?;
    // Of a student's two submissions, this may be the second to go.
    rows.sort_by_key(|row| dropped.contains(&row.folder));
    let live = rows.partition_point(|row| !dropped.contains(&row.folder));
    let row =
        named(student, &rows[..live], "--drop").or_else(|_| named(student, &rows, "--drop"))?;
    ensure!(
        !row.folder.is_empty(),
        "{} has no submission of their own to drop; to lose their row, take them off the roster",
        text::one_line(&row.label())
    );
    class.dropped = dropped;
    if class.dropped.insert(row.folder.clone()) {
        class.history.events.insert(row.folder, "dropped".into());
    }
    Ok(())
}

/// Who sent the work, and when, stay as the platform had them.
fn take_row(entry: &mut Entry, name: &str, origin: &Origin) {
    let (path, notes, doubts) = (entry.origin.path.take(), Vec::new(), Vec::new());
    entry.name = name.into();
    entry.origin = Origin { path, notes, doubts, has_no_work: false, ..origin.clone() };
}

fn named(student: &str, rows: &[Row], option: &str) -> Result<Row> {
    let index = Index::of(rows);
    let found: Vec<_> = index.find(student).iter().map(|&place| &rows[place]).collect();
    let student = text::one_line(student);
    let Some(first) = found.first() else {
        bail!(
            "`{option} {student}` matches nobody; give a name, an id or a `report` from the gradebook"
        );
    };
    let is_same = |row: &&Row| {
        row.folder == first.folder && (!row.folder.is_empty() || row.is_same_student(first))
    };
    if !found.iter().all(is_same) {
        let choices =
            found.iter().map(|row| if row.folder.is_empty() { &*row.id } else { &row.folder });
        let choices = text::one_line(&choices.collect::<Vec<_>>().join(", "));
        bail!("`{option} {student}` matches several rows; give one of these: {choices}");
    }
    Ok((*first).clone())
}

/// The place on the roster of the one student whose a submission surely is.
fn student_of(matcher: &Matcher, name: &str, origin: &Origin) -> Option<usize> {
    let by_file_name = Person { id: name.into(), ..Person::default() };
    match matcher.find(origin.people.first().unwrap_or(&by_file_name), origin) {
        Match::Sure(found) if found.len() == 1 && origin.people.len() < 2 => Some(found[0]),
        _ => None,
    }
}
