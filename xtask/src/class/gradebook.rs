//! The class's spreadsheets.

use std::path::Path;

use anyhow::Result;

use crate::host::files;
use crate::host::text;
use crate::report::{Report, Status};

pub const GRADEBOOK: &str = "gradebook.csv";
pub const PASS_RATES: &str = "pass-rates.csv";

#[derive(Default)]
pub struct Gradebook {
    sections: Vec<String>,
    /// Each test's name, and how many passed it.
    tests: Vec<(String, usize)>,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    /// The total, then each section's percent, then each test's points. Empty if there is no grade.
    numbers: Vec<String>,
    note: String,
}

impl Gradebook {
    pub fn add(&mut self, name: &str, report: &Report) {
        if self.tests.is_empty() {
            let short =
                |rubric: &str| rubric.rsplit(['/', '.']).next().unwrap_or(rubric).to_owned();
            self.sections = report.sections.iter().map(|section| short(&section.rubric)).collect();
            self.tests = report.tests.iter().map(|test| (test.name.clone(), 0)).collect();
        }
        for ((_, passes), test) in self.tests.iter_mut().zip(&report.tests) {
            *passes += usize::from(test.status == Status::Pass);
        }
        let percents =
            [report.score].into_iter().chain(report.sections.iter().map(|section| section.score));
        let points = report.tests.iter().map(|test| test.points.to_string());
        let numbers = percents.map(|percent| format!("{percent:.1}")).chain(points).collect();
        self.rows.push(Row { name: name.into(), numbers, note: note(report) });
    }

    pub fn add_ungraded(&mut self, name: &str, reason: &str) {
        self.rows.push(Row {
            name: name.into(),
            numbers: Vec::new(),
            note: format!("NOT GRADED: {reason}"),
        });
    }

    pub fn all_passed(&self) -> bool {
        self.tests.iter().all(|&(_, passes)| passes == self.rows.len())
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut header = vec!["name".to_owned(), "total".to_owned()];
        header.extend(self.sections.iter().chain(self.tests.iter().map(|(name, _)| name)).cloned());
        let row = |row: &Row| {
            let mut cells = [std::slice::from_ref(&row.name), &row.numbers[..]].concat();
            cells.resize(header.len(), String::new());
            cells.push(row.note.clone());
            cells
        };
        let rows: Vec<_> = self.rows.iter().map(row).collect();
        header.push("note".into());
        write_csv(&folder.join(GRADEBOOK), header, rows)?;

        let rate = |(name, passes): &(String, usize)| {
            vec![
                name.clone(),
                passes.to_string(),
                self.graded().to_string(),
                format!("{:.1}", self.percent(*passes)),
            ]
        };
        let header = ["test", "passed", "graded", "percent"].map(String::from).into();
        write_csv(&folder.join(PASS_RATES), header, self.tests.iter().map(rate).collect())
    }

    pub fn pass_rate_table(&self) -> String {
        let line = |(name, passes): &(String, usize)| {
            format!("  {name:<28}{passes:>4}/{}  {:>5.1}%\n", self.graded(), self.percent(*passes))
        };
        format!("Pass rates:\n{}", self.tests.iter().map(line).collect::<String>())
    }

    fn graded(&self) -> usize {
        self.rows.iter().filter(|row| !row.numbers.is_empty()).count()
    }

    fn percent(&self, passes: usize) -> f64 {
        100.0 * passes as f64 / self.graded() as f64
    }
}

/// What staff should know about a grade, in a line.
pub fn note(report: &Report) -> String {
    let error = report.build_error.as_deref().map(|error| {
        let first = error.lines().find(|line| line.starts_with("error")).or(error.lines().next());
        format!("not built: {}", first.unwrap_or_default())
    });
    let ignored = report.submission.as_ref().map_or(0, |submission| submission.ignored_files.len());
    let ignored = (ignored > 0).then(|| format!("changed files ignored: {ignored}"));
    text::shorten(&error.into_iter().chain(ignored).collect::<Vec<_>>().join("; "), 200)
}

/// Excel takes a file for UTF-8 only if it has a byte-order mark. Quoting all text keeps a semicolon
/// in a name from starting a new cell, in places where Excel splits on those.
fn write_csv(path: &Path, header: Vec<String>, rows: Vec<Vec<String>>) -> Result<()> {
    let mut builder = csv::WriterBuilder::new();
    builder.terminator(csv::Terminator::CRLF).quote_style(csv::QuoteStyle::NonNumeric);
    let mut writer = builder.from_writer("\u{feff}".as_bytes().to_vec());
    for row in std::iter::once(header).chain(rows) {
        writer.write_record(row.iter().map(|cell| inert(cell)))?;
    }
    files::write(path, writer.into_inner()?)
}

/// A leading apostrophe keeps a spreadsheet from reading a formula, or dropping an id's zeros.
fn inert(cell: &str) -> String {
    let cell = text::one_line(cell);
    let is_misread = text::regex!(r"^\s*[=+\-@＝＋－＠]|^0[0-9]+$|^[0-9]{12,}$|^[0-9]+[eE][0-9]+$")
        .is_match(&cell);
    if is_misread { format!("'{cell}") } else { cell }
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
