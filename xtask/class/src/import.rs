//! The platform's own file with the grades filled in.

use anyhow::Result;
use regex::regex;

use crate::feedback;
use crate::gradebook::is_formula;
use crate::policy::Policy;
use crate::roster::Roster;
use crate::table::Table;

/// Begins the part of a comment that the next import replaces.
const COMMENT_MARK: &str = "Autograder:";

pub struct Import {
    pub contents: Vec<u8>,
    /// What it does to the marks that the roster already had, a line for each.
    pub effects: Vec<String>,
}

/// A student with no final mark keeps the mark that the roster has, and an excused one always does.
pub fn fill(table: &Table, roster: &Roster, policy: &Policy) -> Result<Import> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    roster.heading.iter().try_for_each(|row| writer.write_record(row))?;
    let mut effects = Vec::new();
    for (index, student) in roster.students.iter().enumerate() {
        let row = table.rows.iter().find(|row| row.student == Some(index));
        let new = row.and_then(|row| row.final_mark);
        let new = new.map(|percent| format!("{:.2}", percent / 100.0 * roster.points));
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
            None => Some(format!("stays {old}, since there is no new mark")),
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
            if let Some((column, row)) = roster.comment_column.zip(row) {
                let staffs =
                    cells[column].split(COMMENT_MARK).next().unwrap_or_default().trim_end();
                let comment = format!("{staffs} {COMMENT_MARK} {}", feedback::comment(row, policy));
                cells[column] = comment.trim_start().into();
            }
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
