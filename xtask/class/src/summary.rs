//! Writes a class's summaries, and says what a person should look at.

use std::path::Path;

use anyhow::Result;

use host::output::OutputFolder;
use terminal::{note, say, text};

use crate::history::Change;
use crate::names::{GRADEBOOK, HISTORY, IMPORT, PAGE, RECORD};
use crate::record::Class;
use crate::rows::Table;
use crate::{gradebook, import, page};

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
    let totals =
        table.rows.iter().filter_map(|row| Some((row.folder.clone(), row.marks.as_ref()?.score)));
    let changes = class.history.record(totals.collect()).to_vec();
    // The record goes first, since it has the old totals that the gradebook is about to lose.
    out.write(RECORD, report::pretty(&class)?)?;
    gradebook::write(&table, out)?;
    let roster = class.class_list.as_ref().filter(|_| class.shard.count == 1);
    let import = roster.map(|roster| import::fill(&table, roster)).transpose()?;
    let page = class.has_page.then(|| page::render(&table, folder).into_bytes());
    let mut written = vec![GRADEBOOK];
    for (name, contents) in
        [(IMPORT, import.as_ref().map(|import| &import.contents)), (PAGE, page.as_ref())]
    {
        match contents {
            Some(contents) => out.write(name, contents).map(|()| written.push(name))?,
            None => out.remove_under(name, str::is_empty)?,
        }
    }
    if !class.history.changes.is_empty() {
        gradebook::write_history(&class.history.changes, out)?;
    }

    if !table.tests.is_empty() {
        say!("\nPass rates:");
    }
    for test in &table.tests {
        say!("  {:<28}{:>4}/{}  {:>5.1}%", test.name, test.passed, test.graded, test.percent());
    }
    say!("");
    written.iter().for_each(|name| say!("Wrote {}", folder.join(name).display()));
    show_changes(&changes, folder);
    if let Some(import) = import.filter(|import| !import.effects.is_empty()) {
        say!("\nThe roster already has these marks. In {IMPORT}:");
        import.effects.iter().for_each(|effect| say!("  {}", text::one_line(effect)));
    }
    show_rows_to_look_at(&table);
    if !class.ungraded.is_empty() {
        note!("error: no grade for {} of {} submissions", class.ungraded.len(), class.roster.len());
        return Ok(ClassResult::SomeUngraded);
    }
    Ok(if table.all_passed() { ClassResult::AllPassed } else { ClassResult::SomeFailed })
}

fn show_changes(changes: &[Change], folder: &Path) {
    if !changes.is_empty() {
        say!(
            "\nThese totals have changed. The old ones are kept in {}:",
            folder.join(HISTORY).display()
        );
    }
    for Change { name, old, new, .. } in changes {
        say!(
            "  {name}: {old:.1}% -> {}",
            new.map_or("no total".into(), |new| format!("{new:.1}%"))
        );
    }
}

fn show_rows_to_look_at(table: &Table) {
    let absent: Vec<_> =
        table.rows.iter().filter(|row| row.folder.is_empty()).map(|row| &*row.name).collect();
    if !absent.is_empty() {
        say!("\nNo submission from: {}", text::one_line(&absent.join("; ")));
    }
    let rows: Vec<_> = table.rows.iter().filter(|row| row.needs_a_look).collect();
    say!("\n{}", if rows.is_empty() { "No row needs a look." } else { "Look at these rows:" });
    for row in rows {
        let total = row.marks.as_ref().map_or("?".into(), |marks| format!("{:.1}%", marks.score));
        let id = if row.id.is_empty() || row.id == row.name {
            String::new()
        } else {
            format!(" ({})", row.id)
        };
        say!(
            "{}",
            text::one_line(&format!("  {total:>6}  {}{id}: {}", row.name, row.notes.join("; ")))
        );
    }
}
