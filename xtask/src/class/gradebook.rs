//! The class's spreadsheets.

use std::path::Path;

use anyhow::Result;

use super::names::{GRADEBOOK, IMPORT, PASS_RATES};
use super::roster::Roster;
use super::rows::{Row, Table};
use crate::host::{files, text};

pub fn write(table: &Table, folder: &Path) -> Result<()> {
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
    write_for_spreadsheet(&folder.join(GRADEBOOK), [header].into_iter().chain(rows))?;

    let header = ["test", "passed", "graded", "percent"].map(String::from).into();
    let rates = table.tests.iter().map(|test| {
        vec![
            test.name.clone(),
            test.passed.to_string(),
            test.graded.to_string(),
            format!("{:.1}", test.percent()),
        ]
    });
    write_for_spreadsheet(&folder.join(PASS_RATES), [header].into_iter().chain(rates))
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

/// The platform's own file with the grades filled in. A student with no total gets an empty cell.
pub fn write_import(table: &Table, roster: &Roster, folder: &Path) -> Result<()> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    roster.heading.iter().try_for_each(|row| writer.write_record(row))?;
    for (index, student) in roster.students.iter().enumerate() {
        let rows: Vec<_> = table.rows.iter().filter(|row| row.student == Some(index)).collect();
        let marks = rows.first().filter(|_| rows.len() == 1).and_then(|row| row.marks.as_deref());
        // The platform goes by the ids, which stay exactly as they are unless they could be formulas.
        let safe = |cell: &String| {
            if cell != "-" && is_formula(cell) { format!("'{cell}") } else { cell.clone() }
        };
        let mut cells: Vec<_> = student.cells.iter().map(safe).collect();
        cells[roster.grade_column] = marks.map_or(String::new(), |marks| {
            format!("{:.2}", marks.score / marks.max_score * roster.points)
        });
        writer.write_record(cells)?;
    }
    files::write(&folder.join(IMPORT), writer.into_inner()?)
}

/// Excel takes a file for UTF-8 only if it has a byte-order mark. Quoting all text keeps a semicolon
/// in a name from starting a new cell, in places where Excel splits on those.
fn write_for_spreadsheet(path: &Path, rows: impl Iterator<Item = Vec<String>>) -> Result<()> {
    let mut builder = csv::WriterBuilder::new();
    builder.terminator(csv::Terminator::CRLF).quote_style(csv::QuoteStyle::NonNumeric);
    let mut writer = builder.from_writer("\u{feff}".as_bytes().to_vec());
    for row in rows {
        writer.write_record(row.iter().map(|cell| inert(cell)))?;
    }
    files::write(path, writer.into_inner()?)
}

/// A leading apostrophe keeps a spreadsheet from reading a formula, or dropping an id's zeros.
fn inert(cell: &str) -> String {
    let cell = text::one_line(cell);
    let is_altered = text::regex!(r"^0[0-9]+$|^[0-9]{12,}$|^[0-9]+[eE][0-9]+$").is_match(&cell);
    if is_altered || is_formula(&cell) { format!("'{cell}") } else { cell }
}

fn is_formula(cell: &str) -> bool {
    text::regex!(r"^\s*[=+\-@＝＋－＠]").is_match(cell)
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
