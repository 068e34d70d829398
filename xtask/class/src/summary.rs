//! Writes a class's summaries, and says what a person should look at.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use host::output::OutputFolder;
use terminal::{note, say, text};

use crate::history::{Change, Outcome};
use crate::names::{BLANK_MARKS, FEEDBACK, FEEDBACK_ZIP, GRADEBOOK, HISTORY, IMPORT, PAGE, RECORD};
use crate::record::Class;
use crate::row::{Row, shown};
use crate::table::Table;
use crate::{class_page, feedback, gradebook, import, student_page};

const CHANGES_SHOWN: usize = 30;

/// How a class did, as a whole.
#[derive(Clone, Copy)]
pub enum ClassResult {
    AllPassed,
    SomeFailed,
    SomeUngraded,
}

/// Replaces the summaries in `folder` with those of the reports that are there now.
pub fn publish(mut class: Class, out: &OutputFolder) -> Result<ClassResult> {
    let (folder, table) = (out.path(), Table::read(&class, out.path())?);
    let outcomes = outcomes(&class, &table);
    let changes = class.history.record(outcomes).to_vec();
    // The record goes first, since it has the old totals that the gradebook is about to lose.
    out.write(RECORD, report::pretty(&class)?)?;
    gradebook::write(&table, out)?;
    if !class.history.changes.is_empty() {
        gradebook::write_history(&class.history.changes, out)?;
    }
    let is_whole = class.shard.count == 1;
    let roster = class.class_list.as_ref().filter(|_| is_whole);
    let import = roster.map(|roster| import::fill(&table, roster, &class.policy)).transpose()?;
    if class.has_page {
        student_page::write_all(&class, &table, out)?;
    }
    let page = class.has_page.then(|| class_page::render(&class, &table, folder).into_bytes());
    let mut written = vec![GRADEBOOK];
    for (name, contents) in
        [(IMPORT, import.as_ref().map(|import| &import.contents)), (PAGE, page.as_ref())]
    {
        match contents {
            Some(contents) => out.write(name, contents).map(|()| written.push(name))?,
            None => out.remove_under(name, str::is_empty)?,
        }
    }
    let unreached = is_whole.then(|| feedback::write(&class, &table, out)).transpose()?.flatten();
    if is_whole && folder.join(FEEDBACK).is_dir() {
        written.push(if unreached.is_some() { FEEDBACK_ZIP } else { FEEDBACK });
    }
    if is_whole {
        gradebook::write_blank_marks(&table, out)?;
    }

    if !table.tests.is_empty() {
        say!("\nPass rates:");
    }
    for test in &table.tests {
        say!("  {:<28}{:>4}/{}  {:>5.1}%", test.name, test.passed, test.graded, test.percent());
    }
    say!("");
    written.iter().for_each(|name| say!("Wrote {}", folder.join(name).display()));
    if is_whole && class.class_list.is_some() && class.marks.is_none() {
        let blank = folder.join(BLANK_MARKS);
        say!(
            "For teams, extensions and marks of your own, give a copy of {} to --marks.",
            blank.display()
        );
    }
    show_changes(&changes, folder);
    if let Some(import) = import.filter(|import| !import.effects.is_empty()) {
        say!("\nThe roster already has these marks. In {IMPORT}:");
        import.effects.iter().for_each(|effect| say!("  {}", text::one_line(effect)));
    }
    let pages = folder.join(FEEDBACK);
    let heading = format!(
        "The platform takes no feedback for these, so send theirs from {}",
        pages.display()
    );
    show_list(&heading, unreached.unwrap_or_default());
    show_list("Dropped, whatever a download has for them", class.dropped.iter().cloned().collect());
    show_rows_to_look_at(&table);
    Ok(result(&class, &table))
}

fn outcomes(class: &Class, table: &Table) -> BTreeMap<String, Outcome> {
    let outcome = |row: &Row| {
        let key =
            if row.is_undecided { format!("{} {}", row.label(), row.folder) } else { row.label() };
        let working = match row.line.overridden {
            Some(_) => format!("override: {}", row.line.reason),
            None => row.working(&class.policy),
        };
        let (student, folder) = (row.label(), row.folder.clone());
        (key, Outcome { student, folder, total: row.total(), final_mark: row.final_mark, working })
    };
    table.rows.iter().map(outcome).collect()
}

fn result(class: &Class, table: &Table) -> ClassResult {
    let counts = |name: &&String| {
        table.rows.iter().any(|row| row.folder == **name && row.final_mark.is_none())
    };
    match class.ungraded.keys().filter(counts).count() {
        0 if table.all_passed() => ClassResult::AllPassed,
        0 => ClassResult::SomeFailed,
        count => {
            note!("error: no grade for {count} of {} submissions", class.roster.len());
            ClassResult::SomeUngraded
        }
    }
}

fn show_changes(changes: &[Change], folder: &Path) {
    let is_news = |change: &&Change| {
        (change.old.is_some() && change.old != change.new)
            || (change.old_final.is_some() && change.old_final != change.new_final)
    };
    let changes: Vec<_> = changes.iter().filter(is_news).collect();
    if !changes.is_empty() {
        say!(
            "\nThese marks have changed. The old ones are kept in {}:",
            folder.join(HISTORY).display()
        );
    }
    let step = |old: Option<f64>, new: Option<f64>, what: &str| {
        [old, new]
            .map(|mark| mark.map_or(format!("no {what}"), |mark| shown(mark) + "%"))
            .join(" -> ")
    };
    for Change { student, old, new, old_final, new_final, why, .. } in
        changes.iter().take(CHANGES_SHOWN)
    {
        let total = (old != new).then(|| step(*old, *new, "total"));
        let is_the_total = (old, new) == (old_final, new_final) && total.is_some();
        let mark =
            (!is_the_total).then(|| format!("final {}", step(*old_final, *new_final, "mark")));
        let steps: Vec<_> = total.into_iter().chain(mark).collect();
        say!("  {}", text::one_line(&format!("{student}: {} ({why})", steps.join(", "))));
    }
    if changes.len() > CHANGES_SHOWN {
        say!("  and {} more", changes.len() - CHANGES_SHOWN);
    }
}

fn show_list(heading: &str, names: Vec<String>) {
    if !names.is_empty() {
        say!("\n{heading}: {}", text::one_line(&names.join("; ")));
    }
}

fn show_rows_to_look_at(table: &Table) {
    let names = |test: fn(&&Row) -> bool| {
        let is_clear = |name: &str| table.rows.iter().filter(|row| row.name == name).count() == 1;
        let name = |row: &Row| {
            if is_clear(&row.name) && !row.name.is_empty() { row.name.clone() } else { row.label() }
        };
        table.rows.iter().filter(test).map(name).collect()
    };
    show_list("No submission from", names(|row| row.folder.is_empty()));
    show_list(
        "No final mark yet for",
        names(|row| row.scores.is_some() && row.final_mark.is_none()),
    );
    let rows: Vec<_> = table.rows.iter().filter(|row| row.needs_a_look).collect();
    say!("\n{}", if rows.is_empty() { "No row needs a look." } else { "Look at these rows:" });
    for row in rows {
        let total = row.total().map_or("?".into(), |total| format!("{total:.1}%"));
        say!(
            "{}",
            text::one_line(&format!("  {total:>6}  {}: {}", row.label(), row.notes.join("; ")))
        );
    }
}
