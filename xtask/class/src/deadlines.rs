//! A class's deadline, and the extensions that some students have.

use terminal::note;

use crate::entry::Entry;
use crate::record::Class;

/// Another deadline that is given with only some of the class is theirs alone.
pub fn set(class: &mut Class, given: Option<String>, earlier: Option<&Class>) {
    let Some(earlier) = earlier.filter(|earlier| earlier.due.is_some()) else {
        class.due = given;
        return;
    };
    (class.due, class.extensions) = (earlier.due.clone(), earlier.extensions.clone());
    let Some(given) = given.filter(|given| Some(given) != earlier.due.as_ref()) else { return };
    if earlier.roster.iter().all(|name| class.roster.contains(name)) {
        note!("From now on the class's deadline is {given}.");
        class.due = Some(given);
    } else {
        note!("From now on the deadline is {given} for only these: {}", class.roster.join(", "));
        class.extensions.extend(class.roster.iter().map(|name| (name.clone(), given.clone())));
    }
}

/// Has each clone read as it was at its deadline.
pub fn apply(class: &Class, entries: &mut [Entry]) {
    let Some(deadline) = &class.due else { return };
    let (mut clones, mut timeless) = (0, 0);
    for entry in entries {
        match entry.stop_at(class.deadline_of(&entry.name).unwrap_or(deadline)) {
            true => clones += 1,
            false => timeless += usize::from(entry.origin.time.is_none()),
        }
    }
    for (name, own) in &class.extensions {
        note!("{name} has until {own}.");
    }
    if clones > 0 {
        note!(
            "Each clone is graded at its last commit by {deadline}, on that commit's own clock. A commit's date \
             is its student's to set."
        );
    }
    if timeless > 0 {
        note!(
            "warning: `--due` has no effect on {timeless} submissions, which do not say when they were sent."
        );
    }
}
