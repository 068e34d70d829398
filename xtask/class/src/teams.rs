//! What the members of a team share: an extension, a design mark, and one submission.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use crate::entry::Origin;
use crate::lateness::Calendar;
use crate::marks::{Line, Marks};
use crate::platform::Platform;
use crate::policy::Attempt;
use crate::record::Class;
use crate::row::Row;
use crate::sheet::plain;
use crate::students;

const LARGEST_UNNAMED_TEAM: usize = 6;

/// The class's students, each with their own submissions, and with what their team has in the marks table.
pub fn members(class: &Class) -> Result<Vec<Row>> {
    let mut rows = students::list(class)?;
    rows.iter_mut().for_each(|row| row.team = row.line.team.clone());
    add_groups_from_roster(&mut rows, class);
    if let Some(marks) = &class.marks {
        // Those whom the platform gives one submission are a team too.
        let keys: [fn(&Row) -> String; 2] = [team_key, |row| row.folder.clone()];
        for key in keys {
            for mut team in grouped(&mut rows, key) {
                share(&mut team, marks, "extension", |line| &mut line.extension)?;
                share(&mut team, marks, "submitted", |line| &mut line.submitted)?;
                share(&mut team, marks, "design", |line| &mut line.design)?;
            }
        }
    }
    Ok(rows)
}

/// The class's students, each with the submission that counts for them.
pub fn rows(class: &Class) -> Result<Vec<Row>> {
    let (mut rows, calendar) = (members(class)?, Calendar::of(class)?);
    for mut team in grouped(&mut rows, team_key) {
        if !share_submission(&mut team, class, &calendar)? {
            let problem =
                "its team sent several, and none is known to be the last; `--drop` all but one";
            team.iter_mut().for_each(|row| leave_undecided(row, problem));
        }
    }
    let alone = |row: &Row| {
        row.student.filter(|_| row.team.is_empty()).map_or(String::new(), |index| index.to_string())
    };
    for mut own in grouped(&mut rows, alone).filter(|own| own.len() > 1) {
        if !own.iter().any(|row| class.is_chosen(&row.folder))
            || !share_submission(&mut own, class, &calendar)?
        {
            let problem = "has several submissions, so none is in the import; `--drop` all but one";
            own.iter_mut().for_each(|row| leave_undecided(row, problem));
        }
    }
    let mut seen = BTreeSet::new();
    rows.retain(|row| seen.insert((row.student, row.label(), row.folder.clone())));
    Ok(rows)
}

fn team_key(row: &Row) -> String {
    row.team.trim_end_matches('.').split_whitespace().collect::<String>().to_lowercase()
}

/// Leaves out the rows whose key is empty.
fn grouped(rows: &mut [Row], key: impl Fn(&Row) -> String) -> impl Iterator<Item = Vec<&mut Row>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    rows.iter_mut().for_each(|row| groups.entry(key(row)).or_default().push(row));
    groups.remove("");
    groups.into_values()
}

fn folders(team: &[&mut Row]) -> BTreeSet<String> {
    team.iter().map(|row| row.folder.clone()).filter(|folder| !folder.is_empty()).collect()
}

/// A roster's group may be a whole tutorial, so it is a team only if it is small and has sent one submission.
fn add_groups_from_roster(rows: &mut [Row], class: &Class) {
    let Some(roster) = &class.class_list else { return };
    let group_of = |row: &Row| {
        let student = row.student.filter(|_| row.line.team.is_empty());
        let group = student.map_or("", |index| &roster.students[index].group);
        if group.contains(char::is_alphanumeric) { group.to_owned() } else { String::new() }
    };
    for group in grouped(rows, group_of) {
        let name = group_of(group[0]);
        let is_team = folders(&group).len() == 1
            && group.len() <= LARGEST_UNNAMED_TEAM
            && group.iter().all(|row| !row.was_dropped);
        let has_work = !folders(&group).is_empty();
        for row in group {
            let is_sent_as_group =
                row.upload.as_ref().is_some_and(|upload| plain(upload).starts_with(&plain(&name)));
            if roster.platform == Some(Platform::Moodle) {
                // Moodle itself gives each member the team's submission, or a copy that is named after the team.
                row.team = if is_sent_as_group { name.clone() } else { String::new() };
            } else if is_team {
                row.team = name.clone();
                row.needs_a_look |= row.folder.is_empty();
            } else if has_work && row.folder.is_empty() {
                row.flag(format!("if the group {name} is a team, put it in the marks table"));
            }
        }
    }
}

/// Gives those who have nothing in a column what the others have.
fn share<T: Clone + PartialEq>(
    team: &mut [&mut Row],
    marks: &Marks,
    column: &str,
    field: fn(&mut Line) -> &mut Option<T>,
) -> Result<()> {
    let values: Vec<_> = team.iter_mut().map(|row| field(&mut row.line).clone()).collect();
    let (Some(first), true) = (values.iter().flatten().next(), values.contains(&None)) else {
        return Ok(());
    };
    let differs = |value: &Option<T>| value.as_ref().is_some_and(|value| value != first);
    if let Some(place) = values.iter().position(differs) {
        let problem =
            format!("this team's `{column}` cells differ; fill in every member's, or only one");
        return Err(marks.error(&team[place].line, problem));
    }
    team.iter_mut().for_each(|row| *field(&mut row.line) = Some(first.clone()));
    Ok(())
}

/// Gives every member the one submission that counts. Says whether that is clear.
fn share_submission(team: &mut [&mut Row], class: &Class, calendar: &Calendar) -> Result<bool> {
    let all = folders(team);
    if all.is_empty() {
        return Ok(true);
    }
    let Some(sender) = sender_that_counts(team, class, calendar)? else { return Ok(false) };
    let others: Vec<_> = all.into_iter().filter(|folder| *folder != sender.folder).collect();
    let are_copies = others.iter().all(|other| class.have_same_sources(other, &sender.folder));
    for row in team {
        if !are_copies {
            row.flag(format!("{} counts, and not {}", sender.folder, others.join(" or ")));
        } else if row.folder.is_empty() {
            row.notes.push(format!("sent by {}", sender.label()));
        }
        (row.folder, row.sent) = (sender.folder.clone(), sender.sent.clone());
        row.other_folders = others.clone();
    }
    Ok(true)
}

fn sender_that_counts(
    team: &[&mut Row],
    class: &Class,
    calendar: &Calendar,
) -> Result<Option<Row>> {
    let origin = |row: &Row| class.origins.get(&row.folder);
    let is_clone = |origin: &Origin| origin.path.is_some() && origin.offset.is_some();
    let are_clones = team.iter().filter_map(|row| origin(row)).any(is_clone);
    let wants_on_time = class.policy.attempt_for(are_clones) == Attempt::OnTime;
    let mut ranked = Vec::new();
    for row in team.iter().filter(|row| !row.folder.is_empty()) {
        let lateness = calendar.lateness(&row.folder, &row.sent, &row.line)?;
        let rank = (
            class.is_chosen(&row.folder),
            !origin(row).is_some_and(|origin| origin.has_no_work),
            !lateness.is_after_last_date,
            wants_on_time && lateness.is_late != Some(true),
        );
        let time = calendar.time_of(&row.sent, &row.line)?.map(|time| time.timestamp());
        ranked.push((rank, (time, origin(row).and_then(Origin::upload_number)), &**row));
    }
    let best = ranked.iter().map(|(rank, ..)| *rank).max();
    ranked.retain(|(rank, ..)| Some(*rank) == best);
    ranked.sort_by_key(|(_, place, _)| *place);
    let Some(&(_, (last_time, last_number), last)) = ranked.last() else { return Ok(None) };
    let is_same_work = |row: &Row| class.have_same_sources(&row.folder, &last.folder);
    let is_clear = ranked.iter().all(|&(_, (time, number), row)| {
        is_same_work(row)
            || (time.is_some() && time < last_time)
            || (time == last_time && number.is_some() && number < last_number)
    });
    // Sending the same work again does not make it late.
    let first_copy = ranked.iter().map(|(.., row)| *row).find(|row| is_same_work(row));
    Ok(first_copy.filter(|_| is_clear).cloned())
}

fn leave_undecided(row: &mut Row, problem: &str) {
    row.is_undecided = true;
    row.flag(problem);
}
