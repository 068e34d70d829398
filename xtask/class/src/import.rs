//! The platform's own file with the grades filled in.

use anyhow::Result;
use regex::regex;

use crate::gradebook::is_formula;
use crate::roster::Roster;
use crate::rows::Table;

pub struct Import {
    pub contents: Vec<u8>,
    /// What it does to the marks that the roster already had, a line for each.
    pub effects: Vec<String>,
}

/// A student with no total keeps the mark that the roster has, and an excused one always does.
pub fn fill(table: &Table, roster: &Roster) -> Result<Import> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    roster.heading.iter().try_for_each(|row| writer.write_record(row))?;
    let mut effects = Vec::new();
    for (index, student) in roster.students.iter().enumerate() {
        let rows: Vec<_> = table.rows.iter().filter(|row| row.student == Some(index)).collect();
        let marks = rows.first().filter(|_| rows.len() == 1).and_then(|row| row.marks.as_deref());
        let new =
            marks.map(|marks| format!("{:.2}", marks.score / marks.max_score * roster.points));
        let old = &student.cells[roster.grade_column];
        let is_excused = regex!(r"(?i)^(ex|excused|exempt(ed)?)$").is_match(old);
        let effect = match &new {
            _ if !is_excused
                && number(old).is_none()
                && !regex!(r"^[A-F][+-]?$|%$").is_match(old) =>
            {
                None
            }
            Some(new) if is_excused => Some(format!("stays {old}, though the work is worth {new}")),
            Some(new) => (number(old) != number(new)).then(|| format!("{old} becomes {new}")),
            None => Some(format!("stays {old}, since there is no new total")),
        };
        let who = student.ids.first().filter(|_| student.name.is_empty()).unwrap_or(&student.name);
        effects.extend(effect.map(|effect| format!("{who}: {effect}")));

        // The platform goes by the ids, which stay exactly as they are unless they could be formulas.
        let safe = |cell: &String| match cell != "-" && number(cell).is_none() && is_formula(cell) {
            true => format!("'{cell}"),
            false => cell.clone(),
        };
        let mut cells: Vec<_> = student.cells.iter().map(safe).collect();
        if let Some(new) = new.filter(|_| !is_excused) {
            cells[roster.grade_column] = new;
        }
        writer.write_record(cells)?;
    }
    Ok(Import { contents: writer.into_inner()?, effects })
}

fn number(cell: &str) -> Option<f64> {
    regex!(r"^-?[0-9]+([.,][0-9]+)?$")
        .is_match(cell)
        .then(|| cell.replace(',', ".").parse().ok())?
}
