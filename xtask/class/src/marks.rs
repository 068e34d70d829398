//! The table that staff own: teams, extensions, design marks and overrides. The grader never writes it.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use regex::regex;
use serde::{Deserialize, Serialize};

use terminal::note;
use terminal::text::{self, at_line};

use crate::sheet::{IDS, NAMES, Sheet, normal, plain};
use crate::times;

pub const BLANK_HEADER: [&str; 9] = [
    "id",
    "name",
    "team",
    "extension",
    "grace days",
    "submitted",
    "design (out of 100)",
    "override (out of 100)",
    "reason",
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Marks {
    pub file: PathBuf,
    pub lines: Vec<Line>,
}

/// What staff have written of one student.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Line {
    pub number: usize,
    pub id: String,
    pub name: String,
    pub team: String,
    pub extension: Option<Extension>,
    pub grace_days: Option<u8>,
    /// In place of the platform's time.
    pub submitted: Option<String>,
    /// This and the next are in percent.
    pub design: Option<f64>,
    pub overridden: Option<f64>,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extension {
    Days(u16),
    Hours(u16),
    Until(String),
}

impl Marks {
    pub fn read(path: &Path) -> Result<Self> {
        let is_key = |cell: &String| IDS.iter().chain(&NAMES).any(|key| *key == plain(cell));
        let fix = "no header has a column `id` or `name`; start from the marks-blank.csv that `grade` writes";
        let sheet = Sheet::read(path, &|cells| cells.iter().any(is_key), fix)?;
        let columns = Columns::of(&sheet).map_err(|why| at_line(path, sheet.header_line, why))?;
        let mut lines = Vec::new();
        for (number, cells) in &sheet.rows {
            lines.push(columns.line(*number, cells).map_err(|why| at_line(path, *number, why))?);
        }
        let file = std::path::absolute(path)?.to_string_lossy().into_owned().into();
        Ok(Self { file, lines })
    }

    pub fn error(&self, line: &Line, problem: impl AsRef<str>) -> anyhow::Error {
        at_line(&self.file, line.number, text::one_line(problem.as_ref()))
    }

    /// Fails if something in the table could have no effect without another option.
    pub fn require_usable(&self, has_due: bool, has_design_weight: bool) -> Result<()> {
        for line in &self.lines {
            let has_time =
                line.submitted.is_some() || matches!(line.extension, Some(Extension::Until(_)));
            ensure!(
                has_due || !has_time,
                self.error(line, "a date needs the class's deadline; give that with `--due`")
            );
            ensure!(
                has_design_weight || line.design.is_none(),
                self.error(line, "say what a design mark is worth, as in `--design-weight 50`")
            );
        }
        Ok(())
    }
}

/// Where each kind of cell is.
struct Columns<'a> {
    sheet: &'a Sheet,
    team: Option<usize>,
    extension: Option<usize>,
    grace_days: Option<usize>,
    submitted: Option<usize>,
    design: Option<usize>,
    overridden: Option<usize>,
    reason: Option<usize>,
}

impl<'a> Columns<'a> {
    fn of(sheet: &'a Sheet) -> Result<Self, String> {
        // What follows in brackets says what the marks are out of.
        let title =
            |index: usize| plain(&regex!(r"[(\[/].*").replace(&normal(&sheet.header[index]), ""));
        let mut unread: Vec<_> = (0..sheet.header.len()).collect();
        unread.retain(|&index| !IDS.iter().chain(&NAMES).any(|key| *key == title(index)));
        let mut take = |titles: &[&str]| {
            let found = unread.extract_if(.., |index| titles.contains(&&*title(*index)));
            match found.collect::<Vec<_>>()[..] {
                [_, _, ..] => Err(format!("there are two columns for `{}`; keep one", titles[0])),
                ref found => Ok(found.first().copied()),
            }
        };
        let columns = Self {
            sheet,
            team: take(&["team", "teamname", "group", "groupname"])?,
            extension: take(&["extension"])?,
            grace_days: take(&["gracedays"])?,
            submitted: take(&["submitted"])?,
            design: take(&["design", "designmark"])?,
            overridden: take(&["override"])?,
            reason: take(&["reason", "overridereason"])?,
        };
        for index in unread.into_iter().filter(|&index| !sheet.header[index].is_empty()) {
            let title = text::one_line(&sheet.header[index]);
            note!("warning: `--marks` does not read the column `{title}`.");
        }
        Ok(columns)
    }

    fn line(&self, number: usize, cells: &[String]) -> Result<Line, String> {
        let mark = |column: Option<usize>| {
            self.value(cells, column, |cell| {
                percent(cell, &normal(column.map_or("", |index| &self.sheet.header[index])))
            })
        };
        let words = |column| self.value(cells, column, |cell| Ok(text::one_line(cell)));
        let days = |cell: &str| {
            let whole = regex!(r"[.,]0+$").replace(cell, "");
            whole.parse().map_err(|_| "write a whole number".to_owned())
        };
        let line = Line {
            number,
            id: self.sheet.cell(cells, &IDS),
            name: self.sheet.cell(cells, &NAMES),
            team: words(self.team)?.unwrap_or_default(),
            extension: self.value(cells, self.extension, extension)?,
            grace_days: self.value(cells, self.grace_days, days)?,
            submitted: self.value(cells, self.submitted, times::moment)?,
            design: mark(self.design)?,
            overridden: mark(self.overridden)?,
            reason: words(self.reason)?.unwrap_or_default(),
        };
        if line.id.is_empty() && line.name.is_empty() {
            return Err("this row names nobody; fill in its `id`, or remove it".into());
        }
        if line.overridden.is_some() && line.reason.is_empty() {
            return Err("an override needs a reason; write one under `reason`".into());
        }
        Ok(line)
    }

    fn value<T>(
        &self,
        cells: &[String],
        column: Option<usize>,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        let is_blank = regex!(r"(?i)^([-–—]*|n/a|none)$");
        let Some(index) = column.filter(|&index| !is_blank.is_match(&cells[index])) else {
            return Ok(None);
        };
        let (cell, title) = (&cells[index], &self.sheet.header[index]);
        parse(&normal(cell)).map(Some).map_err(|fix| {
            text::one_line(&format!(
                "cannot read `{}` under `{title}`: {fix}",
                text::shorten(cell, 60)
            ))
        })
    }
}

fn extension(cell: &str) -> Result<Extension, String> {
    let Some(found) = regex!(r"(?i)^\+?([0-9]{1,3})\s*(d|days?|h|hrs?|hours?)?$").captures(cell)
    else {
        return times::deadline(cell)
            .map(Extension::Until)
            .map_err(|fix| fix + ", or like `2 days`");
    };
    let count = found[1].parse().unwrap_or_default();
    match found.get(2) {
        Some(unit) if unit.as_str().starts_with(['d', 'D']) => Ok(Extension::Days(count)),
        Some(_) => Ok(Extension::Hours(count)),
        None if count == 0 => Ok(Extension::Days(0)),
        None => Err(format!("write `{count} days` or `{count} hours`")),
    }
}

/// A mark such as `17`, `17/20` or `85%`. A bare number is out of the number in its column's `title`.
fn percent(cell: &str, title: &str) -> Result<f64, String> {
    let number = |text: &str| {
        let is_clear = regex!(r"^[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]+)?$").is_match(text.trim());
        text.trim().replace(',', ".").parse::<f64>().ok().filter(|_| is_clear)
    };
    let usual = regex!(r"([0-9.]+)\D*$").captures(title).and_then(|found| number(&found[1]));
    if title.contains('%') && usual.is_some_and(|most| most != 100.0) && !cell.contains(['%', '/'])
    {
        return Err("the title could give a weight or the most; write `(out of 100)` there".into());
    }
    let (mark, most) = match (cell.split_once('/'), cell.strip_suffix('%')) {
        (Some((mark, most)), _) => (number(mark), number(most)),
        (_, Some(mark)) => (number(mark), Some(100.0)),
        _ => (number(cell), Some(usual.unwrap_or(100.0))),
    };
    match mark.zip(most) {
        Some((mark, most)) if mark > most || most == 0.0 => Err(format!(
            "the most is {most}; to mark out of another number, put that in the column's title"
        )),
        Some((mark, 100.0)) if mark > 0.0 && mark < 1.0 && !cell.contains(['%', '/']) => {
            Err(format!("marks are out of 100; write {:.0}, or {mark}%", mark * 100.0))
        }
        Some((mark, most)) => Ok(100.0 * mark / most),
        None => Err("write a number, such as `85`, `85%` or `17/20`".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_out_of_what_it_or_its_column_says() {
        for (cell, title) in [
            ("85", "design"),
            ("85,0", "design (out of 100)"),
            ("17", "design (out of 20)"),
            ("17", "Design /20"),
            ("17 / 20", "design"),
            ("85 %", "design (out of 20)"),
        ] {
            assert_eq!(percent(cell, title), Ok(85.0), "{cell} under {title}");
        }
        assert!(percent("40", "design (50%)").is_err());
        for cell in ["0.85", "101", "-5", "B+", "1/0", "1,000.5", "2026-08-10"] {
            assert!(percent(cell, "design").is_err(), "{cell}");
        }
    }

    #[test]
    fn an_extension_has_a_unit_or_is_a_date() {
        assert_eq!(extension("2 Days"), Ok(Extension::Days(2)));
        assert_eq!(extension("+36h"), Ok(Extension::Hours(36)));
        assert_eq!(extension("2026-10-05"), Ok(Extension::Until("2026-10-05 23:59:59".into())));
        assert_eq!(extension("2"), Err("write `2 days` or `2 hours`".into()));
    }
}
