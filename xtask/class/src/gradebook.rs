//! The class's spreadsheets.

use std::collections::BTreeSet;

use anyhow::Result;
use regex::regex;

use host::output::OutputFolder;
use terminal::text;

use crate::history::Change;
use crate::marks::BLANK_HEADER;
use crate::names::{BLANK_MARKS, GRADEBOOK, HISTORY, PASS_RATES};
use crate::row::{Row, shown};
use crate::table::Table;

type Column = (&'static str, fn(&Row) -> String);

/// The columns that come after `note`: whose the work is, and how the final mark came about.
const ABOUT_PEOPLE: [Column; 13] = [
    ("id", |row| row.id.clone()),
    ("late", |row| {
        row.lateness.is_late.map_or("", |is_late| if is_late { "yes" } else { "no" }).into()
    }),
    ("submitted", |row| row.line.submitted.clone().or(row.sent.time.clone()).unwrap_or_default()),
    ("report", |row| row.folder.clone()),
    ("team", |row| row.team.clone()),
    ("deadline", |row| row.lateness.deadline.clone()),
    ("hours late", |row| row.lateness.hours_shown()),
    ("grace days used", |row| {
        row.lateness.hours.map_or(String::new(), |_| row.lateness.grace_days_used.to_string())
    }),
    ("penalty", |row| number(row.lateness.penalty)),
    ("design", |row| number(row.line.design)),
    ("override", |row| number(row.line.overridden)),
    ("reason", |row| row.line.reason.clone()),
    ("final", |row| number(row.final_mark)),
];

fn number(mark: Option<f64>) -> String {
    mark.map(shown).unwrap_or_default()
}

pub fn write(table: &Table, out: &OutputFolder) -> Result<()> {
    let tests = table.tests.iter().map(|test| &test.name);
    let mut header: Vec<String> = vec!["name".into(), "total".into()];
    header.extend(table.sections.iter().chain(tests).cloned());
    header.push("note".into());
    header.extend(
        ABOUT_PEOPLE.iter().filter(|_| table.has_people).map(|(title, _)| title.to_string()),
    );
    let rows = table.rows.iter().map(|row| cells(table, row));
    out.write(GRADEBOOK, for_spreadsheet([header].into_iter().chain(rows))?)?;

    let header = ["test", "passed", "graded", "percent"].map(String::from).into();
    let rates = table.tests.iter().map(|test| {
        vec![
            test.name.clone(),
            test.passed.to_string(),
            test.graded.to_string(),
            format!("{:.1}", test.percent()),
        ]
    });
    out.write(PASS_RATES, for_spreadsheet([header].into_iter().chain(rates))?)
}

fn cells(table: &Table, row: &Row) -> Vec<String> {
    let scores = row.scores.as_deref();
    let percent = |score: Option<f64>| score.map_or(String::new(), |score| format!("{score:.1}"));
    let mut cells = vec![row.name.clone(), percent(row.total())];
    cells.extend(
        (0..table.sections.len())
            .map(|index| percent(scores.and_then(|scores| *scores.sections.get(index)?))),
    );
    let points = |index: usize| {
        scores.and_then(|scores| *scores.points.get(index)?).map(|points| points.to_string())
    };
    cells.extend((0..table.tests.len()).map(|index| points(index).unwrap_or_default()));
    cells.push(row.notes.join("; "));
    if table.has_people {
        cells.extend(ABOUT_PEOPLE.iter().map(|(_, cell)| cell(row)));
    }
    cells
}

pub fn write_history(changes: &[Change], out: &OutputFolder) -> Result<()> {
    let header =
        ["name", "time", "old total", "new total", "student", "old final", "new final", "why"];
    let rows = changes.iter().map(|change| {
        let Change { name, time, old, new, student, old_final, new_final, why } = change.clone();
        vec![
            name,
            time,
            number(old),
            number(new),
            student,
            number(old_final),
            number(new_final),
            why,
        ]
    });
    out.write(HISTORY, for_spreadsheet([header.map(String::from).into()].into_iter().chain(rows))?)
}

/// A marks table with the students' names, and nothing else filled in.
pub fn write_blank_marks(table: &Table, out: &OutputFolder) -> Result<()> {
    let mut seen = BTreeSet::new();
    let students = table.rows.iter().filter(|row| seen.insert(row.label()));
    let rows = students.map(|row| {
        let id = [&row.id]
            .into_iter()
            .chain(&row.other_ids)
            .find(|id| !id.is_empty())
            .unwrap_or(&row.name);
        let mut cells = vec![id.clone(), row.name.clone()];
        cells.resize(BLANK_HEADER.len(), String::new());
        cells
    });
    let header = BLANK_HEADER.map(String::from).into();
    out.write(BLANK_MARKS, for_spreadsheet([header].into_iter().chain(rows))?)
}

/// Excel takes a file for UTF-8 only if it has a byte-order mark. Quoting all text keeps a semicolon
/// in a name from starting a new cell, in places where Excel splits on those.
fn for_spreadsheet(rows: impl Iterator<Item = Vec<String>>) -> Result<Vec<u8>> {
    let mut builder = csv::WriterBuilder::new();
    builder.terminator(csv::Terminator::CRLF).quote_style(csv::QuoteStyle::NonNumeric);
    let mut writer = builder.from_writer("\u{feff}".as_bytes().to_vec());
    for row in rows {
        writer.write_record(row.iter().map(|cell| inert(cell)))?;
    }
    Ok(writer.into_inner()?)
}

/// A leading apostrophe keeps a spreadsheet from reading a formula, or dropping an id's zeros.
fn inert(cell: &str) -> String {
    let cell = text::one_line(cell);
    let is_altered = regex!(r"^0[0-9]+$|^[0-9]{12,}$|^[0-9]+[eE][0-9]+$").is_match(&cell);
    if is_altered || is_formula(&cell) { format!("'{cell}") } else { cell }
}

pub(super) fn is_formula(cell: &str) -> bool {
    regex!(r"^\s*[=+\-@＝＋－＠]").is_match(cell)
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn only_cells_that_a_spreadsheet_would_change_are_marked() {
        for cell in ["=1+1", "+1", "-2+3", "@SUM(A1)", " =1", "007", "12e3"] {
            assert_eq!(inert(cell), format!("'{cell}"));
        }
        for cell in ["kim", "0", "0.0", "100.0", "a=b", "Zoë"] {
            assert_eq!(inert(cell), cell);
        }
        assert_eq!(inert("\t=1"), "' =1");
    }
}
