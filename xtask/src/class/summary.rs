//! Writes a class's summaries, and says what a person should look at.

use std::path::Path;

use anyhow::Result;

use super::names::{GRADEBOOK, IMPORT, PAGE, RECORD, RESERVED, SOURCES};
use super::record::Class;
use super::rows::Table;
use super::{gradebook, page};
use crate::host::terminal::{note, say};
use crate::host::{files, text};
use crate::report;

/// How a class did, as a whole.
#[derive(Clone, Copy)]
pub enum Standing {
    AllPassed,
    SomeFailed,
    SomeUngraded,
}

/// Replaces the summaries in `folder` with those of the reports that are there now.
pub fn publish(class: &Class, folder: &Path) -> Result<Standing> {
    let table = Table::read(class, folder)?;
    let is_whole = class.shard.count == 1;
    let mut written = vec![GRADEBOOK];
    gradebook::write(&table, folder)?;
    match class.class_list.as_ref().filter(|_| is_whole) {
        Some(roster) => {
            gradebook::write_import(&table, roster, folder).map(|()| written.push(IMPORT))?
        }
        None => files::remove(&folder.join(IMPORT))?,
    }
    match class.has_page {
        true => files::write(&folder.join(PAGE), page::render(&table, folder))
            .map(|()| written.push(PAGE))?,
        false => files::remove(&folder.join(PAGE))?,
    }
    files::write(&folder.join(RECORD), report::pretty(class)?)?;

    if !table.tests.is_empty() {
        say!("\nPass rates:");
    }
    for test in &table.tests {
        say!("  {:<28}{:>4}/{}  {:>5.1}%", test.name, test.passed, test.graded, test.percent());
    }
    say!("");
    written.iter().for_each(|name| say!("Wrote {}", folder.join(name).display()));
    show_rows_to_look_at(&table);
    if !class.ungraded.is_empty() {
        note!("error: no grade for {} of {} submissions", class.ungraded.len(), class.roster.len());
        return Ok(Standing::SomeUngraded);
    }
    Ok(if table.all_passed() { Standing::AllPassed } else { Standing::SomeFailed })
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

/// Removes one submission's reports and sources, and nothing that staff have put beside them.
pub fn withdraw(folder: &Path, name: &str) -> Result<()> {
    report::withdraw(&folder.join(name))?;
    files::remove(&folder.join(SOURCES).join(name))
}

/// Removes all that an earlier run wrote.
pub fn withdraw_all(folder: &Path) -> Result<()> {
    for name in Class::load(folder).map(|class| class.roster).unwrap_or_default() {
        withdraw(folder, &name)?;
    }
    RESERVED.iter().try_for_each(|name| files::remove(&folder.join(name)))
}
