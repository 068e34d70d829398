//! Reads a table of students, however a spreadsheet has saved it.

mod workbook;

use std::path::Path;

use anyhow::{Context, Result, bail};
use regex::regex;
use unicode_normalization::UnicodeNormalization;

use host::files::MIB;
use host::{encoding, text_file};
use terminal::note;
use terminal::text::at_line;

const LIMIT: u64 = 16 * MIB;
/// How far down the header may be, under a title or notes.
const HEADER_ROWS: usize = 12;
/// The title of Brightspace's last column.
pub(super) const END_OF_LINE: &str = "endoflineindicator";

/// The columns that can identify a student, as [`plain`] gives them. The first that a file has is its id.
pub(super) const IDS: [&str; 17] = [
    "identifier",
    "sid",
    "id",
    "orgdefinedid",
    "username",
    "studentid",
    "studentnumber",
    "idnumber",
    "githubusername",
    "sisuserid",
    "sisloginid",
    "rosteridentifier",
    "login",
    "netid",
    "userid",
    "email",
    "emailaddress",
];
pub(super) const NAMES: [&str; 4] = ["student", "fullname", "name", "studentname"];

/// Only the letters and digits, in lower case.
pub fn plain(text: &str) -> String {
    normal(text).to_lowercase().chars().filter(|character| character.is_alphanumeric()).collect()
}

/// With one spelling for each accent, and for the wide letters and digits of East Asian keyboards.
pub(super) fn normal(text: &str) -> String {
    text.nfkc().collect()
}

pub(super) fn names_an_id(cells: &[String]) -> bool {
    cells.iter().any(|cell| IDS.contains(&&*plain(cell)))
}

pub(super) struct Sheet {
    pub header_line: usize,
    pub header: Vec<String>,
    /// What each column is looked up by: the [`plain`] form of its title, in English.
    pub keys: Vec<String>,
    /// Each with its line.
    pub rows: Vec<(usize, Vec<String>)>,
}

impl Sheet {
    /// `fix` is the error if no row passes for the header.
    pub fn read(path: &Path, is_header: &dyn Fn(&[String]) -> bool, fix: &str) -> Result<Self> {
        let bytes = text_file::read_limited(path, LIMIT)?;
        if bytes.starts_with(b"\xd0\xcf") {
            bail!("{} is an old or locked workbook; save it as CSV or xlsx", path.display());
        }
        let under_header = |rows| Self::under_header(rows, is_header);
        let table = if bytes.starts_with(b"PK\x03") {
            let sheets = workbook::read(&bytes).with_context(|| {
                format!("cannot read {}; save it as CSV or xlsx", path.display())
            })?;
            let mut tables =
                sheets.into_iter().filter_map(|(name, rows)| Some((name, under_header(rows)?)));
            let first = tables.next();
            if let (Some((name, _)), Some(_)) = (&first, tables.next()) {
                note!("{} has several tables. Only the sheet {name:?} is read.", path.display());
            }
            first.map(|(_, table)| table)
        } else {
            let (source, encoding) = encoding::decode_any(&bytes);
            if let Some(encoding) = encoding {
                note!(
                    "{} is not Unicode, and was read as {encoding}. If names look wrong, save it as CSV UTF-8.",
                    path.display()
                );
            }
            // A title may pass for a header of one column, so the widest wins.
            let splits = [b'|', b'\t', b';', b','].map(|delimiter| split(&source, delimiter));
            splits.into_iter().filter_map(under_header).max_by_key(|table| table.header.len())
        };
        let table = table.ok_or_else(|| at_line(path, 1, fix))?;
        let has_extra = |cells: &[String]| cells.len() > table.header.len();
        if let Some((line, _)) = table.rows.iter().find(|(_, cells)| has_extra(cells)) {
            return Err(at_line(
                path,
                *line,
                "this row has more cells than the header; put quotes round a cell with a comma",
            ));
        }
        Ok(table)
    }

    fn under_header(
        mut rows: Vec<(usize, Vec<String>)>,
        is_header: &dyn Fn(&[String]) -> bool,
    ) -> Option<Self> {
        for (_, cells) in &mut rows {
            cells.iter_mut().for_each(|cell| *cell = as_typed(cell));
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        rows.retain(|(_, cells)| !cells.is_empty());
        let place = rows.iter().take(HEADER_ROWS).position(|(_, cells)| is_header(cells))?;
        let (header_line, header) = rows.drain(..=place).next_back()?;
        let keys: Vec<_> = header.iter().map(|title| plain(title)).collect();
        // Brightspace's ids begin with the sign that otherwise begins a comment.
        let has_comments = keys.iter().all(|key| key != END_OF_LINE && key != "orgdefinedid");
        let is_comment = |cells: &[String]| has_comments && cells[0].starts_with('#');
        rows.retain(|(_, cells)| *cells != header && !is_comment(cells));
        rows.iter_mut()
            .for_each(|(_, cells)| cells.resize(cells.len().max(header.len()), String::new()));
        // Some tools take a column of ids for numbers, and write 12 as 12.0.
        for index in (0..header.len()).filter(|&index| IDS.contains(&&*keys[index])) {
            for (_, cells) in &mut rows {
                cells[index] =
                    regex!(r"^([0-9]+)[.,]0+$").replace(&cells[index], "$1").into_owned();
            }
        }
        Some(Self { header_line, header, keys, rows })
    }

    /// Whether it is Classroom 50's, which has a row for each push, newest first.
    pub fn lists_pushes(&self) -> bool {
        self.find(&["username"]).and(self.find(&["late"])).is_some()
    }

    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.keys.iter().position(|key| key == name))
    }

    pub fn cell(&self, cells: &[String], names: &[&str]) -> String {
        self.find(names).and_then(|index| cells.get(index).cloned()).unwrap_or_default()
    }
}

/// The records of delimited text, each with its line.
fn split(source: &str, delimiter: u8) -> Vec<(usize, Vec<String>)> {
    // A space after a delimiter would keep the quotes that follow it from counting.
    let source =
        source.replace(&format!("{} \"", delimiter as char), &format!("{}\"", delimiter as char));
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(source.as_bytes());
    let row = |record: csv::StringRecord| {
        // A record's position is before the blank lines that lead up to it.
        let start = record.position()?;
        let rest = source.as_bytes().iter().skip(start.byte() as usize);
        let blanks = rest.take_while(|&&byte| byte == b'\n').count();
        Some((start.line() as usize + blanks, record.iter().map(String::from).collect()))
    };
    reader.records().map_while(Result::ok).filter_map(row).collect()
}

/// Undoes the ways that spreadsheets keep an id's zeros: `'0012` and `="0012"`.
fn as_typed(cell: &str) -> String {
    let cell = cell.trim();
    match cell.starts_with(['\'', '=']) {
        true => regex!(r#"^(?:'|="?)([0-9]+)"?$"#).replace(cell, "$1").into_owned(),
        false => cell.to_owned(),
    }
}
