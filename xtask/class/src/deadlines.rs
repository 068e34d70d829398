//! A class's deadline, and which of each student's attempts or commits it lets count.

use anyhow::Result;
use jiff::ZonedDateTime;

use terminal::note;

use crate::entry::Entry;
use crate::lateness::Calendar;
use crate::marks::Line;
use crate::policy::Attempt;
use crate::record::Class;
use crate::revision::{Cutoff, Revision};
use crate::row::Row;
use crate::teams;

/// Another deadline that is given with only some of the class is theirs alone.
pub fn set(class: &mut Class, given: Option<String>, earlier: Option<&Class>, entries: &[Entry]) {
    let Some(earlier) = earlier.filter(|earlier| earlier.due.is_some()) else {
        class.due = given;
        return;
    };
    (class.due, class.extensions) = (earlier.due.clone(), earlier.extensions.clone());
    let Some(given) = given.filter(|given| Some(given) != earlier.due.as_ref()) else { return };
    let names: Vec<_> = entries.iter().map(|entry| entry.name.clone()).collect();
    // What reached staff by other routes is in no download.
    let has_download = entries.iter().any(|entry| entry.is_from_download);
    let is_covered = |name: &String| {
        let is_platforms = earlier
            .origins
            .get(name)
            .is_some_and(|origin| origin.upload.is_some() || origin.time.is_some());
        let was_in_download =
            is_platforms || earlier.receipts.get(name).is_some_and(|own| own.is_from_download);
        names.contains(name)
            || earlier.is_chosen(name)
            || earlier.dropped.contains(name)
            || (has_download && !was_in_download)
    };
    let is_one_regrade = entries.iter().any(|entry| entry.is_chosen);
    if names.is_empty() || (earlier.roster.iter().all(is_covered) && !is_one_regrade) {
        note!("From now on the class's deadline is {given}.");
        class.due = Some(given);
    } else {
        note!("From now on the deadline is {given} for only these: {}", names.join(", "));
        class.extensions.extend(names.into_iter().map(|name| (name, given.clone())));
    }
}

/// Tells each entry how late an attempt or a commit may be.
pub fn apply(class: &Class, entries: &mut [Entry]) -> Result<()> {
    let (policy, calendar, rows) = (&class.policy, Calendar::of(class)?, teams::members(class)?);
    let cutoff = |time: ZonedDateTime| Cutoff {
        time: time.strftime("%F %T").to_string(),
        second: calendar.clock.has_zone().then(|| time.timestamp().as_second()),
    };
    let is_timeless = |row: &&Row| {
        row.sent.time.is_none() && row.sent.is_late.is_none() && row.line.submitted.is_none()
    };
    let (mut clones, mut timeless) = (0, 0);
    for entry in entries {
        let own: Vec<_> = rows.iter().filter(|row| row.folder == entry.name).collect();
        if class.due.is_some() {
            let deadlines = own.iter().map(|row| calendar.deadline(&entry.name, &row.line));
            let latest = deadlines.collect::<Result<Vec<_>>>()?.into_iter().max();
            let deadline = latest.unwrap_or(calendar.deadline(&entry.name, &Line::default())?);
            let last_date = calendar.last_date(&deadline)?;
            let on_time =
                (policy.attempt_for(entry.is_clone()) == Attempt::OnTime).then_some(deadline);
            entry.cutoffs = on_time.into_iter().chain(last_date).map(cutoff).collect();
        }
        if !entry.is_clone() {
            timeless += usize::from(own.iter().all(is_timeless));
        } else if let Some(tag) = &policy.tag {
            entry.check_out(Revision::Tag(tag.clone()));
        } else if class.due.is_some() {
            entry.check_out(Revision::LastBy(entry.cutoffs.clone()));
            clones += 1;
        }
    }
    announce(class, clones, timeless);
    Ok(())
}

fn announce(class: &Class, clones: usize, timeless: usize) {
    let Some(deadline) = &class.due else { return };
    for (name, own) in &class.extensions {
        note!("{name} has until {own}.");
    }
    if clones > 0 {
        let clock = match &class.policy.time_zone {
            Some(zone) => format!("in {zone}"),
            None => "on that commit's own clock, since there is no `--time-zone`".into(),
        };
        let limit = match (class.policy.attempt, &class.policy.last_date) {
            (Some(Attempt::Last), None) => String::new(),
            (Some(Attempt::Last), Some(last)) => format!(" by {last}"),
            _ => format!(" by {deadline}"),
        };
        note!(
            "Each clone is graded at its last commit{limit}, {clock}. A commit's date is its student's to set."
        );
    }
    if timeless > 0 {
        note!(
            "warning: `--due` has no effect on {timeless} submissions, which do not say when they were sent."
        );
    }
}
