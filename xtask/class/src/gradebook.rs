//! The class's spreadsheets.

use anyhow::Result;
use regex::regex;

use host::output::OutputFolder;
use terminal::text;

use crate::history::Change;
use crate::names::{GRADEBOOK, HISTORY, PASS_RATES};
use crate::rows::{Row, Table};

pub fn write(table: &Table, out: &OutputFolder) -> Result<()> {
    let tests = table.tests.iter().map(|test| &test.name);
    let mut header: Vec<String> = vec!["name".into(), "total".into()];
    header.extend(table.sections.iter().chain(tests).cloned());
    header.push("note".into());
    header.extend(
        ["id", "late", "submitted", "report"]
            .map(String::from)
            .into_iter()
            .filter(|_| table.has_people),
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
    let marks = row.marks.as_deref();
    let percent = |score: Option<f64>| score.map_or(String::new(), |score| format!("{score:.1}"));
    let mut cells = vec![row.name.clone(), percent(marks.map(|marks| marks.score))];
    cells.extend(
        (0..table.sections.len())
            .map(|index| percent(marks.and_then(|marks| *marks.sections.get(index)?))),
    );
    let points = |index: usize| {
        marks.and_then(|marks| *marks.points.get(index)?).map(|points| points.to_string())
    };
    cells.extend((0..table.tests.len()).map(|index| points(index).unwrap_or_default()));
    cells.push(row.notes.join("; "));
    if table.has_people {
        cells.extend([&row.id, row.lateness(), &row.time, &row.folder].map(String::from));
    }
    cells
}

pub fn write_history(changes: &[Change], out: &OutputFolder) -> Result<()> {
    let header = ["name", "time", "old total", "new total"].map(String::from).into();
    let rows = changes.iter().map(|Change { name, time, old, new }| {
        vec![
            name.clone(),
            time.clone(),
            format!("{old:.1}"),
            new.map_or(String::new(), |new| format!("{new:.1}")),
        ]
    });
    out.write(HISTORY, for_spreadsheet([header].into_iter().chain(rows))?)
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
